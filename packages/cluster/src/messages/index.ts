export * from './commands.ts';
export * from './directory.ts';
