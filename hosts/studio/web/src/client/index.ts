// React's hook is apart, in ./react, so that the room does not load React.
export * from "./client";
export * from "./ports";
export * from "./protocol";
export * from "./sound";
export * from "./store";
