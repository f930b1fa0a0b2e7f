import { Command } from 'commander';
import { expect, test, vi } from 'vitest';
import { runServe } from '../roles/serve.ts';
import { addRoleCommands } from './roles.ts';

vi.mock('../roles/serve.ts', () => ({ runServe: vi.fn() }));

test('a switch alone is on, and leaves the next flag be', async () => {
  const program = new Command();
  addRoleCommands(program);
  await program.parseAsync(['serve', '--rtmpt', '--rtmpe', 'false', '--tick-ms', '0'], { from: 'user' });
  expect(runServe).toHaveBeenCalledWith(
    expect.objectContaining({ current: expect.objectContaining({ rtmpt: true, rtmpe: false, tickMs: 0 }) }),
  );
});
