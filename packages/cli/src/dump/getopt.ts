import { Failure } from './failure.ts';

export interface OptionSpec {
  readonly name: string;
  readonly letter?: string;
  /** What the option's value is called. Without it, the option takes none. */
  readonly value?: string;
}

export interface ParsedArguments<Spec> {
  /** In the order given. The value of a flag is empty. */
  readonly options: [Spec, string][];
  readonly operands: string[];
}

/** GNU `getopt_long`. Node's `parseArgs` differs from it over shortened names and values that start with a dash. */
export function getopt<Spec extends OptionSpec>(
  args: readonly string[],
  specs: readonly Spec[],
): ParsedArguments<Spec> {
  const rest = [...args];
  const parsed: ParsedArguments<Spec> = { options: [], operands: [] };
  const nextValue = (option: string) => {
    const value = rest.shift();
    if (value === undefined) throw new Failure(`option ${option} needs a value`);
    return value;
  };

  function readLong(arg: string): void {
    const [, name = '', value] = /^--([^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    const spec = findLong(name, specs);
    if (!spec.value && value !== undefined) throw new Failure(`option --${spec.name} takes no value`);
    parsed.options.push([spec, spec.value ? (value ?? nextValue(`--${spec.name}`)) : '']);
  }

  function readLetters(letters: string): void {
    const spec = specs.find(({ letter }) => letter === letters[0]);
    if (!spec) throw new Failure(`unknown option -${letters[0]} (--help lists the options)`);
    const tail = letters.slice(1);
    parsed.options.push([spec, spec.value ? tail || nextValue(`-${spec.letter}`) : '']);
    if (!spec.value && tail) readLetters(tail);
  }

  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (arg === '--') parsed.operands.push(...rest.splice(0));
    else if (arg.startsWith('--')) readLong(arg);
    else if (arg.startsWith('-') && arg !== '-') readLetters(arg.slice(1));
    else parsed.operands.push(arg);
  }
  return parsed;
}

function findLong<Spec extends OptionSpec>(name: string, specs: readonly Spec[]): Spec {
  const fitting = specs.filter((spec) => spec.name.startsWith(name));
  const spec = fitting.length === 1 ? fitting[0] : fitting.find((spec) => spec.name === name);
  if (spec) return spec;
  if (fitting.length === 0) throw new Failure(`unknown option --${name} (--help lists the options)`);
  throw new Failure(`option --${name} could be ${fitting.map((spec) => `--${spec.name}`).join(' or ')}`);
}
