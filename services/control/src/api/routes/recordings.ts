import { get, type IncomingMessage } from 'node:http';
import { get as getOverTls } from 'node:https';
import type { ConnectionOptions } from 'node:tls';
import {
  Identifier,
  type NodeStatus,
  RECORDING_FILE_PREFIX,
  Recording,
  RecordingFailure,
  recordingMessages,
} from '@headwater/cluster';
import { messageOf } from '@headwater/runtime';
import type { FastifyReply } from 'fastify';
import { Type } from 'typebox';
import { askNodes, originsIn } from '../../ask-nodes.ts';
import type { Api, ApiContext } from '../context.ts';
import { NoContent, StreamPath } from '../fields.ts';
import { boundsOf, GatheredPage, pageOf, pageParameters } from '../paging.ts';
import { Problem } from '../problem.ts';
import { Strict } from '../validation.ts';

const ORIGIN_TIMEOUT_MS = 10_000;
/** Time to choose where to save the file. A download that has begun may take longer. */
const LINK_MS = 5 * 60_000;
/** Keeps anything else that is sealed with the cluster secret from passing for a link's ticket. */
const LINK_PURPOSE = 'recording download';

const params = Strict({ id: Identifier });
const RecordingsPage = Type.Object({
  ...GatheredPage(Recording).properties,
  failures: Type.Array(RecordingFailure, { description: 'Live streams that should be recorded now, and are not.' }),
});
const mp4 = (description: string) => ({
  description,
  content: { 'video/mp4': { schema: Type.Unknown({ contentMediaType: 'video/mp4' }) } },
});

export function addRecordingRoutes(api: Api, context: ApiContext): void {
  const querystring = Strict({ path: Type.Optional(StreamPath), node: Type.Optional(Identifier), ...pageParameters });
  api.get(
    '/v1/recordings',
    { schema: { summary: 'List recorded files, newest first', querystring, response: { 200: RecordingsPage } } },
    async ({ query }) => {
      const { after: before, limit } = boundsOf(query);
      const origins = (await originsIn(context.directory)).filter(({ id }) => (query.node ?? id) === id);
      const request = { path: query.path, before, limit: limit + 1 };
      const { replies, unreachable } = await askNodes(context.bus, origins, recordingMessages.list, request);
      // Origins that share a folder report the same files.
      const byId = new Map(replies.flatMap(({ reply }) => reply.recordings).map((item) => [item.id, item]));
      const items = [...byId.values()].sort((a, b) => (a.id < b.id ? 1 : -1));
      const failures = replies.flatMap(({ reply }) => reply.failures);
      return { ...pageOf(items, query, ({ id }) => id), unreachable, failures };
    },
  );

  api.get(
    '/v1/recordings/:id',
    { schema: { summary: 'Describe a recorded file', params, response: { 200: Recording } } },
    async (request) => (await locate(context, request.params.id))[0].recording,
  );

  const response = { 200: mp4('Every whole fragment so far.'), 206: mp4('The part that Range asked for.') };
  api.get(
    '/v1/recordings/:id/file',
    { schema: { summary: 'Download a recorded file', params, response } },
    async (request, reply) => {
      const [location] = await locate(context, request.params.id);
      return relayFile(await openFile(location, request.headers.range), location.recording, reply);
    },
  );

  const Link = Type.Object({
    url: Type.String({ description: "Relative to the API's root." }),
    expiresAt: Type.String(),
  });
  api.get(
    '/v1/recordings/:id/link',
    { schema: { summary: 'Make a short-lived download link that needs no token', params, response: { 200: Link } } },
    async ({ params: { id } }) => {
      await locate(context, id);
      const expiresAtMs = Date.now() + LINK_MS;
      const ticket = context.secrets.signing.seal(`${id} ${expiresAtMs}`, LINK_PURPOSE);
      return { url: `v1/download?ticket=${ticket}`, expiresAt: new Date(expiresAtMs).toISOString() };
    },
  );

  const byTicket = Strict({ ticket: Type.String({ maxLength: 400 }) });
  api.get(
    '/v1/download',
    { schema: { summary: 'Download a recorded file by its link', security: [], querystring: byTicket, response } },
    async ({ query, headers }, reply) => {
      const opened = context.secrets.accepted.map((secret) => secret.open(query.ticket, LINK_PURPOSE)).find(Boolean);
      const [id, expiresAtMs] = opened?.split(' ') ?? [];
      if (!id) throw new Problem(403, 'this download link is not valid', 'ticket');
      if (Date.now() > Number(expiresAtMs)) throw new Problem(403, 'this download link has expired', 'ticket');
      const [location] = await locate(context, id);
      return relayFile(await openFile(location, headers.range), location.recording, reply);
    },
  );

  api.delete(
    '/v1/recordings/:id',
    { schema: { summary: 'Delete a recorded file', params, response: NoContent } },
    async ({ params: { id } }, reply) => {
      const origins = (await locate(context, id)).map(({ node }) => node);
      const answers = await askNodes(context.bus, origins, recordingMessages.remove, { id }, ORIGIN_TIMEOUT_MS);
      const [problem] = answers.replies.flatMap((answer) => answer.reply.problem ?? []);
      if (problem) throw new Problem(409, problem);
      if (answers.unreachable.length > 0) throw new Problem(503, `${answers.unreachable.join(', ')} did not answer`);
      return reply.code(204).send(null);
    },
  );
}

interface RecordingLocation {
  readonly node: NodeStatus;
  readonly recording: Recording;
  readonly downloadToken: string;
  readonly tls: Pick<ConnectionOptions, 'ca' | 'servername'> | undefined;
}

/**
 * Asks every origin for a recording. Its id does not name a node, because a disk may be reused under another node id.
 */
async function locate(
  { bus, directory }: ApiContext,
  id: string,
): Promise<[RecordingLocation, ...RecordingLocation[]]> {
  const { replies, unreachable } = await askNodes(bus, await originsIn(directory), recordingMessages.find, { id });
  const [first, ...rest] = replies.flatMap(({ node, reply: { found } }) =>
    found ? { node, recording: found.recording, downloadToken: found.ticket, tls: found.tls } : [],
  );
  if (first) return [first, ...rest];
  if (unreachable.length > 0) throw new Problem(503, `it may be on ${unreachable.join(', ')}, which did not answer`);
  throw new Problem(404, 'no running origin has a recording with this id', 'id');
}

function openFile(
  { node, recording, downloadToken, tls }: RecordingLocation,
  range: string | undefined,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const headers = { authorization: `Bearer ${downloadToken}`, ...(range && { range }) };
    const path = `/${RECORDING_FILE_PREFIX}${recording.id}`;
    const options = { host: node.host, path, headers, agent: false };
    const request = tls
      ? getOverTls({ ...options, ca: tls.ca, servername: tls.servername, port: node.port })
      : get({ ...options, port: node.httpPort });
    request.on('response', (file) => {
      clearTimeout(timer);
      resolve(file);
    });
    const timer = setTimeout(() => request.destroy(new Error('no answer in time')), ORIGIN_TIMEOUT_MS);
    request.on('error', (error) => {
      clearTimeout(timer);
      reject(new Problem(502, `cannot reach the ${tls ? 'link' : 'HTTP'} port of ${node.id}: ${messageOf(error)}`));
    });
  });
}

function relayFile(file: IncomingMessage, { id, path, node }: Recording, reply: FastifyReply): FastifyReply {
  const { statusCode = 0, headers } = file;
  if (headers['content-range']) reply.header('content-range', headers['content-range']);
  if (statusCode !== 200 && statusCode !== 206) {
    file.destroy();
    if (statusCode === 416) throw new Problem(416, 'the range lies outside the file', 'range');
    if (statusCode === 404) throw new Problem(404, `the file is no longer on the disk of ${node}`, 'id');
    throw new Problem(502, `${node} answered ${statusCode}; its log has the reason`);
  }
  const name = `${path.replace(/[^\w-]+/g, '-').slice(0, 100)}-${id}.mp4`;
  return reply
    .code(statusCode)
    .headers({
      'content-type': 'video/mp4',
      'content-length': headers['content-length'],
      'content-disposition': `attachment; filename="${name}"`,
      'accept-ranges': 'bytes',
    })
    .send(file);
}
