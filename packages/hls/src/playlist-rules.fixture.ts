/** The rules for a live media playlist in the HLS specification, by their sections in draft-pantos-hls-rfc8216bis-22. */

export function parsePlaylist(text) {
  const numberOf = (pattern) => Number(pattern.exec(text)?.[1] ?? Number.NaN);
  const playlist = {
    version: numberOf(/^#EXT-X-VERSION:(\d+)$/m),
    target: numberOf(/^#EXT-X-TARGETDURATION:(\d+)$/m),
    partTarget: numberOf(/^#EXT-X-PART-INF:PART-TARGET=([\d.]+)$/m),
    partHoldBack: numberOf(/PART-HOLD-BACK=([\d.]+)/),
    hints: text.match(/^#EXT-X-PRELOAD-HINT:.*/gm) ?? [],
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
    else if (tag === '#EXT-X-GAP') next.isGap = true;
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
  const hasParts = partLists.flat().length > 0;
  const durationOf = (part) => Number(/DURATION=([\d.]+)/.exec(part)[1]);
  const mayBeShort = (part, at, parts) =>
    /(INDEPENDENT|GAP)=YES/.test(part) ||
    /GAP=YES/.test(parts[at + 1]) ||
    (at === parts.length - 1 && parts !== now.openParts);
  const identityOf = ({ uri, duration, discontinuity, map, dateMs, isGap }) =>
    [uri, duration, discontinuity, map, dateMs, isGap].join();
  const partsOf = (playlist) => [...playlist.segments.flatMap(({ parts }) => parts), ...playlist.openParts];
  const uriOf = (line) => /URI="(.*?)"/.exec(line)[1];
  const [parts, earlierParts] = [partsOf(now), partsOf(before)];
  const keptParts = earlierParts.slice(Math.max(earlierParts.map(uriOf).indexOf(parts[0] && uriOf(parts[0])), 0));
  const hasKeptParts = parts.length > 0 && earlierParts.map(uriOf).includes(uriOf(parts[0]));
  const earlier = new Map(before.segments.map((segment) => [segment.sequence, identityOf(segment)]));
  const tags = text.match(/^#EXT-X-(VERSION|TARGETDURATION|[A-Z]+-SEQUENCE|SERVER-CONTROL|PART-INF|START):/gm);
  const rules = {
    '4.4.1.1 it begins with EXTM3U': text.startsWith('#EXTM3U\n'),
    '4.4.1.2, 4.4.2, 4.4.3 a playlist tag comes once': new Set(tags).size === tags.length,
    '4.4.3.1 it has a target duration': now.target >= 1,
    '4.4.3.7 parts need a part target': !hasParts || now.partTarget > 0,
    '4.4.3.2, 4.4.3.3 the sequence numbers precede the segments':
      !/#(EXTINF|EXT-X-DISCONTINUITY\n)[\s\S]*-SEQUENCE:/.test(text),
    '4.4.3.1 a rounded duration is within the target': segments.every(
      ({ duration }) => duration > 0 && Math.round(duration) <= now.target,
    ),
    '4.4.3.8 a part target needs a hold-back of twice that, and better three times':
      !(now.partTarget > 0) || now.partHoldBack >= 3 * now.partTarget,
    '4.4.4.9 a part is within the part target': partLists.flat().every((part) => durationOf(part) <= now.partTarget),
    '4.4.4.9 a part is 85% of the part target': partLists.every((parts) =>
      parts.every((part, at) => mayBeShort(part, at, parts) || durationOf(part) >= 0.85 * now.partTarget),
    ),
    '4.4.5.3 an ended playlist has no hint': !now.isEnded || now.hints.length === 0,
    '6.2.6 there is one hint at most, for a part that is not listed':
      now.hints.length <= 1 && !now.hints.some((hint) => parts.map(uriOf).includes(uriOf(hint))),
    '6.2.1 the parts of a gap are gaps': segments.every(
      ({ isGap, parts }) => !isGap || parts.every((part) => part.includes('GAP=YES')),
    ),
    '3.1.2 fragmented MP4 has a map': segments.every(({ uri, map }) => uri.includes('.m4s') === (map !== undefined)),
    '8 the version covers the tags': now.version >= (text.includes('#EXT-X-MAP') ? 6 : 3),
    '6.2.1 a date overlaps the segment before only in part, and by under a second': segments
      .slice(1)
      .every(
        ({ dateMs }, at) =>
          dateMs > segments[at].dateMs && dateMs > segments[at].dateMs + (segments[at].duration - 1) * 1000,
      ),
    '6.2.1 a part does not change': !hasKeptParts || keptParts.every((part, at) => part === parts[at]),
    '6.2.1 the end is final': !before.isEnded || text === earlierText,
    '6.2.2 the discontinuity sequence does not go back': segments[0].discontinuity >= before.segments[0].discontinuity,
    '6.2.2 a live playlist has no type': !text.includes('#EXT-X-PLAYLIST-TYPE'),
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
