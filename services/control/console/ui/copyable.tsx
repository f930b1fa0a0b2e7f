import { useEffect, useRef, useState } from 'preact/hooks';
import { Icon } from './icon.tsx';

const CONFIRMATION_MS = 1500;

export function Copyable({ label, text }: { label: string; text: string }) {
  const code = useRef<HTMLElement>(null);
  const [isCopied, setCopied] = useState(false);
  useEffect(() => {
    const timer = isCopied ? setTimeout(() => setCopied(false), CONFIRMATION_MS) : undefined;
    return () => clearTimeout(timer);
  }, [isCopied]);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(true);
    } catch {
      // A page that came over plain HTTP from another machine has no clipboard API.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      setCopied(document.execCommand('copy'));
    }
  }

  return (
    <div class="copyable">
      <span class="muted">{label}</span>
      <code ref={code} title={text}>
        {text}
      </code>
      <button type="button" class="quiet" title={isCopied ? 'Copied' : `Copy ${label}`} onClick={copy}>
        <Icon name={isCopied ? 'check' : 'copy'} />
      </button>
    </div>
  );
}
