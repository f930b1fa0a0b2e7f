// Makes sure that the real programs that the tests run against are installed.
import { ensureSystemPackages } from './system-packages.js';

ensureSystemPackages();
