import { type ReactNode, useEffect, useRef } from "react";
import { Store } from "../../client";
import { useStore } from "../../client/react";

interface Question {
  title: string;
  verb: string;
  body: ReactNode;
  /** Agreeing loses something, so Enter does not agree. */
  isRisky?: boolean;
}

type Answer = Record<string, string | undefined>;
type Asked = Question & { id: number; answer: (fields: Answer | null) => void };

const asked = new Store<Asked | null>(null);
let count = 0;

/** The named fields of `body`, or null if it is cancelled. */
export function ask(question: Question): Promise<Answer | null> {
  asked.get()?.answer(null);
  return new Promise((answer) => asked.set({ ...question, id: ++count, answer }));
}

export async function confirm(title: string, text: string, verb: string): Promise<boolean> {
  return (await ask({ title, verb, body: <p>{text}</p>, isRisky: true })) !== null;
}

function Box({ title, verb, body, isRisky, answer }: Asked) {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    dialog.current?.showModal();
    dialog.current?.querySelector<HTMLInputElement>("input:not([type=hidden])")?.select();
  }, []);
  const end = (fields: Answer | null) => {
    dialog.current?.close();
    asked.set(null);
    answer(fields);
  };
  return (
    <dialog ref={dialog} aria-label={title} onCancel={() => end(null)}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          end(Object.fromEntries(new FormData(event.currentTarget)) as Answer);
        }}
      >
        <h2>{title}</h2>
        {body}
        <div className="buttons">
          <button type="button" className="framed" onClick={() => end(null)}>
            Cancel
          </button>
          <button className={isRisky ? "primary is-risky" : "primary"}>{verb}</button>
        </div>
      </form>
    </dialog>
  );
}

export function Dialog() {
  const question = useStore(asked);
  return question && <Box key={question.id} {...question} />;
}
