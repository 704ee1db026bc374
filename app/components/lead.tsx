import type { ComponentChildren, JSX } from "preact";

/** An outcome in words. It takes the focus when its job ends. */
export function Lead({ inDoubt, children }: { inDoubt?: boolean; children: ComponentChildren }): JSX.Element {
  return (
    <p class={inDoubt ? "lead in-doubt" : "lead"} tabIndex={-1}>
      {children}
    </p>
  );
}
