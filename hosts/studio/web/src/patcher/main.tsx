import "@fontsource-variable/inter/wght.css";
import "@xyflow/react/dist/base.css";
import { createRoot } from "react-dom/client";
import { App } from "./shell/App";
import "./styles/base.css";
import "./styles/shell.css";
import "./styles/graph.css";
import "./styles/controls.css";
import "./styles/editors.css";

const root = document.getElementById("root");
if (root) createRoot(root).render(<App />);
