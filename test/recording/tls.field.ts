import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { expect, test } from 'vitest';
import { makeCertificates } from '../kit/certificates.ts';
import { startCluster } from '../kit/cluster.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { freePort } from '../kit/ports.ts';
import { areFinished, download, pictureNumbers, waitForRecordings } from './files.fixture.ts';

async function recordOn(origin) {
  const { api, origins } = await startCluster({ origins: [{ LINK_TLS: true, ...origin }], edges: 0 });
  await api.put('/v1/apps/live', { recording: { enabled: true } });
  const publisher = await publishNumbered(origins[0].url('live/show'));
  await waitForRecordings(api, 'live/show', 'a fragment', ([{ durationMs }]) => durationMs > 0);
  publisher.close();
  const [{ id }] = await waitForRecordings(api, 'live/show', 'the end', areFinished);
  return (headers) => download(api, id, headers);
}

test.each(['RTMPS_PORT', 'LINK_PORT'])('a recording comes over TLS from %s, which serves no viewers', async (name) => {
  const [{ caFile, certFile, keyFile }, port] = await Promise.all([makeCertificates(), freePort()]);
  const fetchFile = await recordOn({
    [name]: port,
    TLS_CERT_FILE: certFile,
    TLS_KEY_FILE: keyFile,
    TLS_CA_FILE: caFile,
  });
  expect(pictureNumbers((await fetchFile()).bytes).slice(0, 3)).toEqual([0, 1, 2]);
  expect(await fetchFile({ range: 'bytes=0-9' })).toMatchObject({ status: 206, bytes: { length: 10 } });
  const answer = await new Promise((resolve) => {
    get(`https://127.0.0.1:${port}/live/show.m3u8`, { ca: readFileSync(caFile), agent: false }, resolve);
  });
  expect(answer.resume().statusCode).toBe(403);
});

test('a certificate that links would refuse fails the download, which does not fall back to plain HTTP', async () => {
  const [{ certFile, keyFile }, { caFile }] = await Promise.all([makeCertificates(), makeCertificates()]);
  const fetchFile = await recordOn({
    LINK_PORT: 0,
    TLS_CERT_FILE: certFile,
    TLS_KEY_FILE: keyFile,
    TLS_CA_FILE: caFile,
  });
  const { status, bytes } = await fetchFile();
  expect([status, String(bytes)]).toEqual([502, expect.stringMatching(/link port.*certificate/)]);
});
