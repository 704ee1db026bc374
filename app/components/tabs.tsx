import type { ComponentChildren, JSX } from "preact";

interface TabsProps<Key extends string> {
  label: string;
  titles: Readonly<Record<Key, string>>;
  chosen: Key;
  onChoose(key: Key): void;
  /** The chosen tab's content. */
  children: ComponentChildren;
}

export function Tabs<Key extends string>(props: TabsProps<Key>): JSX.Element {
  const { label, titles, chosen, onChoose, children } = props;
  const keys = Object.keys(titles) as Key[];
  const onKeyDown = (event: KeyboardEvent): void => {
    const at = keys.indexOf(chosen);
    const to = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    const key = keys[(to + keys.length) % keys.length];
    onChoose(key);
    document.getElementById(`tab-${key}`)?.focus();
  };
  return (
    <>
      <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
        {keys.map((key) => (
          <button
            type="button"
            role="tab"
            id={`tab-${key}`}
            aria-selected={key === chosen}
            aria-controls="tab-panel"
            tabIndex={key === chosen ? 0 : -1}
            onClick={() => onChoose(key)}
          >
            {titles[key]}
          </button>
        ))}
      </div>
      <div id="tab-panel" role="tabpanel" aria-labelledby={`tab-${chosen}`} key={chosen}>
        {children}
      </div>
    </>
  );
}
