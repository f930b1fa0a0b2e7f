/** Every field of an app's policy, and the way between a policy and the texts of its form. */

export interface PolicyField {
  /** As the API spells it, with a dot inside a group. */
  readonly name: string;
  readonly label: string;
  readonly hint?: string;
  /** An `allow` list differs from a `deny` list in that an empty one means something: nobody. */
  readonly kind: 'choice' | 'switch' | 'number' | 'url' | 'secret' | 'allow' | 'deny';
  /** Each value's text. */
  readonly options?: Readonly<Record<string, string>>;
  readonly range?: readonly [min: number, max: number];
  readonly unit?: 'ms' | 'seconds';
  /** What applies when the field is left out, unless that is up to the nodes. */
  readonly fallback?: string;
}

export interface Policy {
  readonly [name: string]: unknown;
  readonly webhooks?: Readonly<Record<string, unknown>>;
  readonly recording?: Readonly<Record<string, unknown>>;
}

/** The texts that have been changed, by field name. `undefined` leaves the field out. */
export type Edits = Readonly<Record<string, string | undefined>>;

export const PUBLISH_AUTH: PolicyField = {
  name: 'publishAuth',
  label: 'Who may publish',
  kind: 'choice',
  options: { open: 'Anyone', key: 'With a key', password: 'With a key or a login' },
};
export const PLAY_AUTH: PolicyField = {
  name: 'playAuth',
  label: 'Who may play',
  kind: 'choice',
  options: { open: 'Anyone', token: 'With a token' },
};
export const TAKEOVER: PolicyField = {
  name: 'takeover',
  label: 'A second publisher',
  hint: 'On a path that is already live.',
  kind: 'choice',
  options: { refuse: 'Is refused', replace: 'Replaces the first', standby: 'Stands by' },
};
export const TICK: PolicyField = {
  name: 'tickMs',
  label: 'Tick',
  hint: 'Longer costs less CPU and adds delay. 0 sends each frame at once.',
  kind: 'number',
  range: [0, 1000],
  unit: 'ms',
};

const addressLists = (verb: 'publish' | 'play'): PolicyField[] => [
  { name: `${verb}Allow`, label: `Addresses that may ${verb}`, kind: 'allow' },
  { name: `${verb}Deny`, label: `Addresses that may never ${verb}`, kind: 'deny', fallback: 'None' },
];

const hook = (name: string, label: string, hint: string): PolicyField => ({
  name: `webhooks.${name}`,
  label,
  hint,
  kind: 'url',
  fallback: 'None',
});

export const GROUPS: readonly { title: string; hint: string; fields: readonly PolicyField[] }[] = [
  {
    title: 'Publishing',
    hint: 'Encoders that are already live stay.',
    fields: [PUBLISH_AUTH, TAKEOVER, ...addressLists('publish')],
  },
  {
    title: 'Playing',
    hint: 'HLS viewers are checked again at once. Others that are already watching stay.',
    fields: [PLAY_AUTH, ...addressLists('play')],
  },
  {
    title: 'Recording',
    hint: 'To MP4 files on the origin. It applies to live streams too.',
    fields: [
      { name: 'recording.enabled', label: 'Record every stream', kind: 'switch' },
      {
        name: 'recording.rotateSeconds',
        label: 'Start a new file after',
        kind: 'number',
        range: [1, 86_400],
        unit: 'seconds',
        fallback: '600',
      },
      {
        name: 'recording.retainSeconds',
        label: 'Delete files after',
        hint: 'This also deletes older files, even while recording is off.',
        kind: 'number',
        range: [1, 2 ** 32],
        unit: 'seconds',
        fallback: 'never',
      },
    ],
  },
  {
    title: 'Delivery',
    hint: 'How streams reach their viewers.',
    fields: [
      TICK,
      {
        name: 'hlsContainer',
        label: 'HLS segments',
        hint: 'For viewers that ask for neither. Only MP4 has low latency.',
        kind: 'choice',
        options: { fmp4: 'MP4', ts: 'MPEG-TS' },
        fallback: 'The node chooses',
      },
    ],
  },
  {
    title: 'Webhooks',
    hint: "Calls to your backend. A saved URL's password and query show as ***, so to change one, type all of it.",
    fields: [
      hook('onPublish', 'Before a publish', 'A 2xx answer admits the encoder.'),
      hook('onPublishDone', 'After a publish', 'Told once, without retries.'),
      hook('onPlay', 'Before a play', 'A 2xx answer admits the viewer.'),
      hook('onPlayDone', 'After a play', 'Told once, without retries.'),
      {
        name: 'webhooks.format',
        label: 'Format',
        kind: 'choice',
        options: { json: 'JSON', nginx: "nginx-rtmp's form" },
        fallback: 'JSON',
      },
      {
        name: 'webhooks.timeoutMs',
        label: 'Timeout',
        kind: 'number',
        range: [100, 9000],
        unit: 'ms',
        fallback: '3000',
      },
      {
        name: 'webhooks.secret',
        label: 'New signing secret',
        hint: 'Left empty, the present one is kept. If there is none, one is made.',
        kind: 'secret',
        range: [16, 256],
      },
    ],
  },
];

export const FIELDS = GROUPS.flatMap(({ fields }) => fields);

/** Undefined if the policy leaves the field out. */
export function textOf(policy: Policy, name: string): string | undefined {
  const value = name.split('.').reduce<unknown>((group, key) => (group as Policy | undefined)?.[key], policy);
  if (value === undefined) return undefined;
  return Array.isArray(value) ? value.join('\n') : String(value);
}

const addressesIn = (text: string) => text.split(/[\s,]+/).filter(Boolean);

function parse({ kind }: PolicyField, text: string): unknown {
  if (kind === 'allow' || kind === 'deny') return addressesIn(text);
  if (kind === 'switch') return text === 'true';
  if (kind === 'number') return Number(text);
  return kind === 'url' ? text.trim() : text;
}

export function changedFields(policy: Policy, edits: Edits): PolicyField[] {
  return FIELDS.filter(({ name }) => name in edits && edits[name] !== textOf(policy, name));
}

/**
 * The body of a PATCH. It has only what was changed, since the API hides parts of the rest, and since someone else may
 * have changed the rest meanwhile.
 */
export function patchOf(policy: Policy, edits: Edits): object {
  const patch: Record<string, unknown> = {};
  const unset: string[] = [];
  for (const field of changedFields(policy, edits)) {
    const text = edits[field.name];
    const [outer = '', inner] = field.name.split('.');
    if (text === undefined) unset.push(field.name);
    else patch[outer] = inner ? { ...(patch[outer] as object), [inner]: parse(field, text) } : parse(field, text);
  }
  if (patch.recording) patch.recording = { enabled: policy.recording?.enabled ?? false, ...patch.recording };
  return unset.length > 0 ? { ...patch, unset } : patch;
}

/** Puts a refusal in the form's words: the API starts it with a name such as `playAllow.2`. */
export function inFormWords(refusal: string, edits: Edits): string {
  const [, name, index, rest] = /^(\S+?)(?:\.(\d+))? (.*)/s.exec(refusal) ?? [];
  const field = FIELDS.find((candidate) => candidate.name === name);
  if (!field) return refusal;
  const entry = index && addressesIn(edits[field.name] ?? '')[Number(index)];
  return entry ? `“${entry}” in “${field.label}” ${rest}` : `“${field.label}” ${rest}`;
}
