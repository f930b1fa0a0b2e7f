// Makes sure that the real programs that the tests run against are installed: the Debian packages named as arguments,
// or else those that every run of the tests needs.
import { ensureSystemPackages } from './system-packages.js';

const names = process.argv.slice(2);
ensureSystemPackages(names.length > 0 ? names : undefined);
