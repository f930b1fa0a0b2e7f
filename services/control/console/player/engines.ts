/** Starts `url` in `video`, and gives the way to stop it. Each library is large, so it is loaded on first use. */
type Engine = (video: HTMLVideoElement, url: string, fail: (reason: string) => void) => Promise<() => void>;

function explain(status: number | undefined, otherwise: string): string {
  if (status === 401 || status === 403) return 'the edge refused to play this stream; it may need a play token';
  return status && status >= 400 ? `the edge answered HTTP ${status}` : otherwise;
}

const playHls: Engine = async (video, url, fail) => {
  const { default: Hls } = await import('hls.js');
  if (!Hls.isSupported()) return playNatively(video, url, fail);
  // Fragmented MP4 needs no conversion, so a worker would only cost an exception in the security policy.
  const hls = new Hls({ enableWorker: false, backBufferLength: 30, maxLiveSyncPlaybackRate: 1.1 });
  hls.on(Hls.Events.ERROR, (_, { fatal, details, response }) => {
    if (fatal) fail(explain(response?.code, `playback failed (${details})`));
  });
  hls.attachMedia(video);
  hls.loadSource(url);
  return () => hls.destroy();
};

const playNatively: Engine = async (video, url) => {
  video.src = url;
  return () => {
    video.removeAttribute('src');
    video.load();
  };
};

/** The sound that mpegts.js reads, with the types that it may give the browser. Any other costs the picture too. */
const FLV_SOUND = {
  aac: ['audio/mp4;codecs=mp4a.40.2'],
  mp3: ['audio/mpeg', 'audio/mp4;codecs=mp3'],
  opus: ['audio/mp4;codecs=opus'],
  flac: ['audio/mp4;codecs=flac'],
};

function withPlayableSound(url: string): string {
  // An iPhone has only ManagedMediaSource.
  const isSupported = (type: string) => globalThis.MediaSource?.isTypeSupported(type);
  const codecs = Object.entries(FLV_SOUND).flatMap(([codec, types]) => (types.some(isSupported) ? [codec] : []));
  const address = new URL(url);
  address.searchParams.set('audioCodecs', codecs.join() || 'aac');
  return address.href;
}

const playFlv: Engine = async (video, url, fail) => {
  const { default: mpegts } = await import('mpegts.js');
  if (!mpegts.isSupported()) throw new Error('this browser cannot play FLV; choose HLS');
  mpegts.LoggingControl.enableAll = false;
  const player = mpegts.createPlayer(
    { type: 'flv', isLive: true, url: withPlayableSound(url) },
    { enableStashBuffer: false, liveSync: true, lazyLoad: false, autoCleanupSourceBuffer: true },
  );
  player.on(mpegts.Events.ERROR, (_type: string, detail: string, info?: { code?: number }) =>
    fail(explain(info?.code, `playback failed (${detail})`)),
  );
  player.on(mpegts.Events.LOADING_COMPLETE, () => fail('the edge ended the stream'));
  player.attachMediaElement(video);
  player.load();
  return () => player.destroy();
};

export const ENGINES = { hls: playHls, flv: playFlv };
export type Format = keyof typeof ENGINES;
