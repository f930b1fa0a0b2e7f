/** Turns a container into a local process. Only addresses, host names and mount paths differ from what is declared. */
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../../kit/folders.ts';
import { COMMAND } from '../../kit/headwater.ts';
import { ROOT } from '../../kit/repository.ts';
import { IMAGE_NODE } from '../docker/base-images.ts';
import { named, ofKind } from '../kustomize.fixture.ts';

const instruction = (name) =>
  new RegExp(`^${name} (.*)`, 'm').exec(readFileSync(join(ROOT, 'deploy/Dockerfile'), 'utf8'))[1];
const IMAGE = {
  entrypoint: JSON.parse(instruction('ENTRYPOINT')),
  command: JSON.parse(instruction('CMD')),
  env: Object.fromEntries(
    instruction('ENV')
      .split(' ')
      .map((pair) => pair.split('=')),
  ),
};

const fail = (message) => {
  throw new Error(message);
};
const expand = (text, env) => text.replace(/\$\((\w+)\)/g, (reference, name) => env[name] ?? reference);
const configMap = ({ objects }, name) => named(objects, 'ConfigMap', name)?.data ?? fail(`no ConfigMap ${name}`);
const secret = ({ secrets }, name) => secrets[name] ?? fail(`no Secret ${name}`);

/** The variables that the kubelet would give it, in the kubelet's order. */
export function environmentOf(world, pod, container) {
  const env = {};
  if (pod.spec.enableServiceLinks !== false) {
    for (const { metadata } of ofKind(world.objects, 'Service')) {
      env[`${metadata.name.toUpperCase().replaceAll('-', '_')}_SERVICE_HOST`] = metadata.name;
    }
  }
  for (const { configMapRef } of container.envFrom ?? []) Object.assign(env, configMap(world, configMapRef.name));
  const fields = { 'metadata.name': pod.name, 'status.podIP': pod.address };
  for (const { name, value, valueFrom: { fieldRef, secretKeyRef } = {} } of container.env ?? []) {
    if (fieldRef) env[name] = fields[fieldRef.fieldPath];
    else if (secretKeyRef) env[name] = secret(world, secretKeyRef.name)[secretKeyRef.key];
    else env[name] = expand(value, env);
    if (env[name] === undefined || /\$\(\w+\)/.test(env[name])) fail(`${name} of ${pod.name} refers to nothing`);
  }
  return env;
}

/** The files in a volume by their names, unless it is one that the pod writes to. */
export function filesOf(world, volume) {
  if (volume?.configMap) return configMap(world, volume.configMap.name);
  if (volume?.secret) return secret(world, volume.secret.secretName);
  if (!volume?.projected) return undefined;
  const files = {};
  for (const { name, items, optional } of volume.projected.sources.map((source) => source.secret)) {
    const data = optional ? (world.secrets[name] ?? {}) : secret(world, name);
    for (const { key, path } of items) {
      if (key in data) files[path] = data[key];
      else if (!optional) fail(`the Secret ${name} has no ${key}`);
    }
  }
  return files;
}

/** As the kubelet does it: each name is a link through `..data`, and that is swapped for all of them at once. */
function writeVolume(folder, files) {
  const version = mkdtempSync(join(folder, '..version'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(version, name), text);
  symlinkSync(version, join(folder, '..data_tmp'));
  renameSync(join(folder, '..data_tmp'), join(folder, '..data'));
  const before = readdirSync(folder).filter((name) => !name.startsWith('..'));
  for (const name of Object.keys(files)) if (!before.includes(name)) symlinkSync(`..data/${name}`, join(folder, name));
  for (const name of before) if (!(name in files)) unlinkSync(join(folder, name));
}

function mount(world, pod, { name, mountPath }) {
  const volume = pod.spec.volumes?.find((volume) => volume.name === name);
  if (filesOf(world, volume)) return { mountPath, folder: temporaryFolder(), volume };
  return { mountPath, folder: pod.folders[name] ?? fail(`${pod.name} has no volume ${name}`), isWritable: true };
}

/** Gives the arguments for `startProcess`: of the container's own command, and of any other that is run inside it. */
export function prepareContainer(world, pod, container) {
  const isOurs = /(^|\/)headwater:/.test(container.image);
  const declared = { ...(isOurs && IMAGE.env), ...environmentOf(world, pod, container) };
  const mounts = (container.volumeMounts ?? []).map((volumeMount) => mount(world, pod, volumeMount));
  if (isOurs && !mounts.some(({ mountPath, isWritable }) => isWritable && mountPath === declared.HEADWATER_DATA_DIR)) {
    fail(`the data folder of ${pod.name} is not on a volume`);
  }

  const localPaths = (text) =>
    mounts.reduce(
      (result, { mountPath, folder }) => result.replace(new RegExp(`(?<![\\w/])${mountPath}\\b`, 'g'), folder),
      text.replaceAll('0.0.0.0', pod.address),
    );
  function syncVolumes() {
    for (const { folder, volume } of mounts.filter(({ volume }) => volume)) {
      const localText = (text) => localPaths(volume.projected ? world.resolveNames(text) : text);
      const files = Object.entries(filesOf(world, volume)).map(([name, text]) => [name, localText(text)]);
      writeVolume(folder, Object.fromEntries(files));
    }
  }
  syncVolumes();
  const local = ([name, value]) => [name, localPaths(name.includes('_PUBLIC_') ? value : world.resolveNames(value))];
  const env = Object.fromEntries(Object.entries(declared).map(local));
  const cwd = join(temporaryFolder(), 'root');
  mkdirSync(cwd);

  function inside(commandLine) {
    const [program, ...args] = commandLine.map((word) => localPaths(expand(word, env)));
    return program === 'headwater' ? [IMAGE_NODE, [COMMAND, ...args], { env, cwd }] : [program, args, { env, cwd }];
  }
  const { command, args } = container;
  return {
    inside,
    syncVolumes,
    main: inside(command ? [...command, ...(args ?? [])] : [...IMAGE.entrypoint, ...(args ?? IMAGE.command)]),
  };
}
