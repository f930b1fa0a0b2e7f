import { LiveSettings, settingDescriptions } from '@headwater/runtime';
import { type Command, Option } from 'commander';

interface RoleCommand {
  readonly summary: string;
  /** Loaded on use, so that an edge does not carry control's code. */
  run(settings: LiveSettings): Promise<void>;
}

const ROLES: Record<string, RoleCommand> = {
  serve: {
    summary: 'run everything in one process, with no Redis or NATS',
    run: async (settings) => (await import('../roles/serve.ts')).runServe(settings),
  },
  origin: {
    summary: 'run a node that owns published streams',
    run: async (settings) => (await import('../roles/node.ts')).runNode('origin', settings),
  },
  edge: {
    summary: 'run a node that pulls streams for viewers and pushes them for encoders',
    run: async (settings) => (await import('../roles/node.ts')).runNode('edge', settings),
  },
  control: {
    summary: 'run a replica of the directory and the API',
    run: async (settings) => (await import('../roles/control.ts')).runControl(settings),
  },
};

export function addRoleCommands(program: Command): void {
  for (const [name, { summary, run }] of Object.entries(ROLES)) {
    const command = program.command(name).description(summary);
    command.option(
      '--config <file>',
      'A YAML or JSON file of settings. Flags, then HEADWATER_* variables, win over it.',
    );
    for (const { flag, doc, default: byDefault } of settingDescriptions) {
      // Commander is not given the default, which would then win over variables and the file.
      const help = byDefault === undefined ? doc : `${doc} Default: ${byDefault}.`;
      const isSwitch = typeof byDefault === 'boolean';
      command.addOption(
        isSwitch ? new Option(`${flag} [true|false]`, help).preset('true') : new Option(`${flag} <value>`, help),
      );
    }
    command.action((flags) => run(new LiveSettings({ flags, env: process.env })));
  }
}
