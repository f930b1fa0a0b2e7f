export interface Welcome {
  readonly rtmpUrl: string;
  readonly httpUrl: string;
  readonly httpsUrl?: string | undefined;
  readonly apiUrl: string;
  /** Left out when the user chose it, and so knows it. */
  readonly generatedToken: string | undefined;
  readonly needsKey: boolean;
}

/** What a person needs to get a first stream playing. It goes to stdout, apart from the log. */
export function welcomeText({ rtmpUrl, httpUrl, httpsUrl, apiUrl, generatedToken, needsKey }: Welcome): string {
  const name = needsKey ? 'KEY' : 'show';
  const bearer = `-H 'Authorization: Bearer ${generatedToken ?? 'TOKEN'}'`;
  const makeKey = `curl ${bearer} --json '{"path":"live/show"}' ${apiUrl}/v1/keys`;
  const testPicture =
    '-f lavfi -i testsrc2=size=1280x720:rate=30 -f lavfi -i sine -c:v libx264 -preset veryfast -g 30 -c:a aac';
  const rows = [
    // A browser keeps the fragment to itself, so the token reaches no access log.
    ['Console', `${apiUrl}/${generatedToken ? `#token=${generatedToken}` : ''}`],
    ...(needsKey ? [['Get a KEY', makeKey]] : []),
    ['OBS', `Server ${rtmpUrl}/live   Stream Key ${name}`],
    ['ffmpeg', `ffmpeg -re ${testPicture} -f flv ${rtmpUrl}/live/${name}`],
    ['Watch', `${httpsUrl ?? httpUrl}/live/show.html`],
    ['Play', `ffplay ${rtmpUrl}/live/show`],
    ['HLS', `${httpUrl}/live/show.m3u8`],
    ...(httpsUrl ? [['HTTPS', `${httpsUrl}/live/show.m3u8`]] : []),
    ['API', `curl ${bearer} ${apiUrl}/v1/streams`],
  ];
  return `\nHeadwater is ready. Ctrl-C stops it.\n\n${rows.map(([label = '', text]) => `  ${label.padEnd(10)} ${text}\n`).join('')}\n`;
}
