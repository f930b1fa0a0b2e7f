import { useId } from 'preact/hooks';
import { formatDuration } from '../format.ts';
import type { PolicyField } from './policy.ts';

const VERBATIM = { autocomplete: 'off', autocapitalize: 'off', spellcheck: false } as const;

interface PolicyInputProps {
  readonly field: PolicyField;
  /** Undefined while the field is left out. */
  readonly text: string | undefined;
  /** What applies then. */
  readonly fallback: string;
  readonly onChange: (text: string | undefined) => void;
}

export function PolicyInput(props: PolicyInputProps) {
  const { field, text } = props;
  const id = useId();
  const duration = field.unit === 'seconds' && Number(text) >= 60 && `That is ${formatDuration(1000 * Number(text))}.`;
  const hint = [duration, field.hint].filter(Boolean).join(' ');
  return (
    <div class={`policy-field ${field.kind}-field`}>
      <label for={id}>
        {field.label} {field.unit && <span class="muted">({field.unit})</span>}
      </label>
      <Control {...props} id={id} />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

function Control({ field, text, fallback, onChange, id }: PolicyInputProps & { id: string }) {
  const named = { id, name: field.name, 'aria-describedby': `${id}-hint` };
  const bound = {
    ...named,
    value: text ?? '',
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => onChange(currentTarget.value || undefined),
  };
  const [min, max] = field.range ?? [];
  switch (field.kind) {
    case 'choice':
      return (
        <select {...bound}>
          <option value="">Default: {fallback}</option>
          {Object.entries(field.options ?? {}).map(([value, name]) => (
            <option key={value} value={value}>
              {name}
            </option>
          ))}
        </select>
      );
    case 'switch':
      return (
        <input
          {...named}
          type="checkbox"
          checked={text === 'true'}
          onInput={(event) => onChange(String(event.currentTarget.checked))}
        />
      );
    case 'number':
      return <input {...bound} type="number" min={min} max={max} placeholder={`Default: ${fallback}`} />;
    case 'url':
      return <input {...bound} {...VERBATIM} type="text" inputMode="url" placeholder={fallback} />;
    case 'secret':
      return <input {...bound} {...VERBATIM} type="text" minLength={min} maxLength={max} />;
    case 'deny':
      return (
        <textarea {...bound} {...VERBATIM} rows={1} placeholder={`${fallback}. One address or CIDR range a line`} />
      );
    case 'allow':
      return (
        <>
          <select
            {...named}
            value={text === undefined ? 'all' : 'listed'}
            onInput={(event) => onChange(event.currentTarget.value === 'all' ? undefined : '')}
          >
            <option value="all">All</option>
            <option value="listed">Only those listed</option>
          </select>
          {text !== undefined && (
            <textarea
              {...VERBATIM}
              aria-label={`List of ${field.label.toLowerCase()}`}
              rows={2}
              placeholder="One address or CIDR range a line"
              value={text}
              onInput={(event) => onChange(event.currentTarget.value)}
            />
          )}
          {text?.trim() === '' && <small class="bad">An empty list admits nobody.</small>}
        </>
      );
  }
}
