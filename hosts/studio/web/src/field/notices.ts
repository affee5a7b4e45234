import { Board } from "./board";
import { colours, paragraph, plate } from "./paint";
import { at, button, label } from "./parts";
import type { Pose } from "./pose";

const noticeSeconds = 5;

/** Messages and questions. They come up before the eyes, and nothing hides them. */
export class Notices {
  private readonly notice = new Board("notice");
  private readonly question = new Board("question");
  private seconds = 0;
  private answer?: (isYes: boolean) => void;

  /** `status` gets each text too, for screen readers. */
  constructor(
    private readonly head: Pose,
    private readonly status: HTMLElement,
  ) {
    for (const { mesh } of [this.notice, this.question]) {
      mesh.material.depthTest = false;
      mesh.renderOrder = 1;
    }
  }

  tell(text: string, colour = colours.raised): void {
    const [width, height] = [620, 110];
    const draw = (pen: CanvasRenderingContext2D) => {
      plate(pen, width, height, colour);
      paragraph(pen, text, [width, height], { size: 23 });
    };
    this.notice.fill(width, height, [at(0, 0, { width, height, draw })]);
    const { x, y, z } = this.head.offset(0, 0.24, -0.9);
    this.notice.place = [x, y, z, this.head.ahead(1, 0)[3], 0];
    this.seconds = noticeSeconds;
    this.status.textContent = text;
  }

  refuse(text: string): void {
    this.tell(text, 0x9c2424);
  }

  /** Resolves to whether `yes` was chosen. Nothing else can be used until then. */
  ask(text: string, yes: string): Promise<boolean> {
    this.dismiss();
    const choice = (name: string) =>
      button(name, [220, 64], { size: 24, press: () => this.dismiss(name === yes) });
    this.question.fill(520, 210, [
      at(10, 10, label(text, [500, 116], 24)),
      at(20, 130, choice("Cancel")),
      at(280, 130, choice(yes)),
    ]);
    this.question.place = this.head.ahead(0.9, 0.08);
    this.status.textContent = text;
    return new Promise((resolve) => (this.answer = resolve));
  }

  dismiss(isYes = false): void {
    this.answer?.(isYes);
    this.answer = undefined;
  }

  get asking(): Board | undefined {
    return this.answer && this.question;
  }

  /** The notice, while it lasts. */
  advance(seconds: number): Board | undefined {
    this.seconds -= seconds;
    return this.seconds > 0 ? this.notice : undefined;
  }
}
