import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";

interface FileButtonProps {
  onFile(file: File): void;
  children: ComponentChildren;
  /** For screen readers, where the text alone does not say which file. */
  label?: string;
  primary?: boolean;
}

/** Any file may be chosen: its format is told from its content. */
export function FileButton({ onFile, children, label, primary }: FileButtonProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button
        type="button"
        class={primary ? "primary" : undefined}
        aria-label={label}
        onClick={() => input.current?.click()}
      >
        {children}
      </button>
      <input
        ref={input}
        type="file"
        hidden
        onChange={({ currentTarget }) => {
          const [file] = currentTarget.files ?? [];
          if (file) onFile(file);
          // Otherwise choosing the same file again, once it is mended, would do nothing.
          currentTarget.value = "";
        }}
      />
    </>
  );
}
