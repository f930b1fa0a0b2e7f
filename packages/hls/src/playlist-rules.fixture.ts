/** The rules for a live media playlist in the HLS specification (draft-pantos-hls-rfc8216bis), by section. */

export function parsePlaylist(text) {
  const numberOf = (pattern) => Number(pattern.exec(text)?.[1] ?? Number.NaN);
  const playlist = {
    version: numberOf(/^#EXT-X-VERSION:(\d+)$/m),
    target: numberOf(/^#EXT-X-TARGETDURATION:(\d+)$/m),
    partTarget: numberOf(/^#EXT-X-PART-INF:PART-TARGET=([\d.]+)$/m),
    partHoldBack: numberOf(/PART-HOLD-BACK=([\d.]+)/),
    isEnded: text.endsWith('#EXT-X-ENDLIST\n'),
    segments: [],
  };
  let next = {
    sequence: numberOf(/^#EXT-X-MEDIA-SEQUENCE:(\d+)$/m),
    discontinuity: numberOf(/^#EXT-X-DISCONTINUITY-SEQUENCE:(\d+)$/m),
    parts: [],
  };
  for (const line of text.trimEnd().split('\n')) {
    const [tag, value] = line.split(/:(.*)/);
    if (tag === '#EXT-X-DISCONTINUITY') next.discontinuity++;
    else if (tag === '#EXT-X-MAP') next.map = /URI="(.*)"/.exec(value)[1];
    else if (tag === '#EXT-X-PROGRAM-DATE-TIME') next.dateMs = Date.parse(value);
    else if (tag === '#EXTINF') next.duration = Number.parseFloat(value);
    else if (tag === '#EXT-X-PART') next.parts.push(value);
    else if (!line.startsWith('#')) {
      playlist.segments.push({ ...next, uri: line });
      next = { sequence: next.sequence + 1, discontinuity: next.discontinuity, map: next.map, parts: [] };
    }
  }
  return { ...playlist, openParts: next.parts };
}

/** The rules that a playlist breaks, alone or as the successor of `earlierText`. */
export function brokenRules(text, earlierText = text) {
  const [now, before] = [parsePlaylist(text), parsePlaylist(earlierText)];
  const { segments } = now;
  const partLists = [...segments.map(({ parts }) => parts), now.openParts];
  const hasParts = partLists.some((parts) => parts.length > 0);
  const durationOf = (part) => Number(/DURATION=([\d.]+)/.exec(part)[1]);
  const mayBeShort = (part, at, parts) => at === parts.length - 1 || /(INDEPENDENT|GAP)=YES/.test(part);
  const identityOf = ({ uri, duration, discontinuity, map, dateMs }) =>
    [uri, duration, discontinuity, map, dateMs].join();
  const earlier = new Map(before.segments.map((segment) => [segment.sequence, identityOf(segment)]));
  const tags = text.match(/^#EXT-X-(VERSION|TARGETDURATION|[A-Z]+-SEQUENCE|SERVER-CONTROL|PART-INF|START):/gm);
  const rules = {
    '4.4.1.1 it begins with EXTM3U': text.startsWith('#EXTM3U\n'),
    '4.4.3 a playlist tag comes once': new Set(tags).size === tags.length,
    '4.4.3.2 the sequence numbers precede the segments': !/#(EXTINF|EXT-X-DISCONTINUITY\n)[\s\S]*-SEQUENCE:/.test(text),
    '4.4.3.1 a rounded duration is within the target': segments.every(
      ({ duration }) => duration > 0 && Math.round(duration) <= now.target,
    ),
    '4.4.3.8 parts need a hold-back of two part targets': !hasParts || now.partHoldBack >= 2 * now.partTarget,
    '4.4.4.9 a part is within the part target': partLists.flat().every((part) => durationOf(part) <= now.partTarget),
    '4.4.4.9 a part is 85% of the part target': partLists.every((parts) =>
      parts.every((part, at) => mayBeShort(part, at, parts) || durationOf(part) >= 0.85 * now.partTarget),
    ),
    '4.4.5.3 an ended playlist has no hint': !now.isEnded || !text.includes('PRELOAD-HINT'),
    '3.1.2 fragmented MP4 has a map': segments.every(({ uri, map }) => uri.includes('.m4s') === (map !== undefined)),
    '8 the version covers the tags': now.version >= (text.includes('#EXT-X-MAP') ? 6 : 3),
    '6.2.1 dates do not go back': segments.every(({ dateMs }, at) => dateMs >= (segments[at - 1]?.dateMs ?? 0)),
    '6.2.1 the target does not change': now.target === before.target,
    '6.2.1 a segment does not change': segments.every(
      (segment) => (earlier.get(segment.sequence) ?? identityOf(segment)) === identityOf(segment),
    ),
    '6.2.1 segments are added at the end, and removed at the start':
      segments[0].sequence >= before.segments[0].sequence &&
      segments.at(-1).sequence >= before.segments.at(-1).sequence,
    '6.2.2 after a removal it lasts three target durations':
      segments[0].sequence === before.segments[0].sequence ||
      now.isEnded ||
      segments.reduce((sum, { duration }) => sum + duration, 0) >= 3 * now.target - 0.001,
  };
  return Object.keys(rules).filter((rule) => !rules[rule]);
}
