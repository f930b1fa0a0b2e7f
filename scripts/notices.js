// The bundles hold other people's code, whose licences ask that their notices travel with it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;
const NOTICE_FILE = /^(licen[cs]e|copying|notice|copyrightnotice)\b/i;

function noticeOf(folder) {
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const { name, version, license, author } = JSON.parse(read('package.json'));
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && NOTICE_FILE.test(entry.name))
    .map((entry) => read(entry.name).trim());
  if (texts.length === 0) {
    if (!license) throw new Error(`${name} ${version} is bundled, but states no licence`);
    const by = author ? ` Its author is ${author.name ?? author}.` : '';
    texts.push(`This package has no licence file. Its manifest gives the licence as ${license}.${by}`);
  }
  return [`${name} ${version}${license ? ` (${license})` : ''}`, ...texts].join('\n\n');
}

/** The notices of every package that one of `sourceFiles`, given as absolute paths, belongs to. */
export function thirdPartyNotices(sourceFiles) {
  const folders = new Set(sourceFiles.flatMap((path) => PACKAGE_FOLDER.exec(path) ?? []));
  const notices = [...new Set([...folders].map(noticeOf))].sort();
  const heading = 'Headwater includes code from the packages below. Each licence applies to that package alone.';
  return `${[heading, ...notices].join(`\n\n${'='.repeat(80)}\n`)}\n`;
}
