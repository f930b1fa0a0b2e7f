/** Pictures that show their own number, so that a test can tell which of them a player has put on its screen. */
import { constants, openSync } from 'node:fs';
import { chmod } from 'node:fs/promises';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { defer } from '../kit/cleanup.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';

export const FPS = 10;
/** A picture is a row of black and white cells, one for each bit, above the same row inverted. */
export const BITS = 12;
const CELL = { width: 8, height: 16 };
export const WIDTH = BITS * CELL.width;
export const HEIGHT = 2 * CELL.height;
/** The middle of each cell, row by row, as an index into a picture's pixels. */
export const CELL_CENTRES = [0.5, 1.5].flatMap((row) =>
  Array.from({ length: BITS }, (_, bit) => row * CELL.height * WIDTH + (bit + 0.5) * CELL.width),
);

/** An FLV of H.264 with B-frames, and AAC. `gop` and `count` are in pictures. */
export async function makeCountingClip(first: number, count: number, gop: number, options = ''): Promise<string> {
  const file = join(temporaryFolder(), 'counting.flv');
  const bit = `mod(floor((N+${first})/pow(2,X)),2)`;
  const cells = `nullsrc=s=${BITS}x2:r=${FPS},format=gray,geq=lum='255*abs(${bit}-Y)'`;
  const args = [
    `-nostdin -v error -f lavfi -i ${cells},scale=${WIDTH}:${HEIGHT}:flags=neighbor -f lavfi -i sine=r=48000`,
    `-c:v libx264 -preset veryfast -pix_fmt yuv420p -g ${gop} -sc_threshold 0 -bf 2 -b_strategy 0 ${options}`.trim(),
    `-c:a aac -b:a 32k -t ${count / FPS}`,
  ];
  await runOrThrow('ffmpeg', [...args.join(' ').split(' '), file]);
  return file;
}

/** What one player has shown. */
export class Screen {
  /** When each picture first appeared, by its number. */
  readonly shownAtMs = new Map<number, number>();

  /** Takes the brightness of each cell. A picture whose rows disagree was decoded wrongly, and does not count. */
  show(cells: readonly number[], atMs = Date.now()): void {
    let number = 0;
    for (let bit = 0; bit < BITS; bit++) {
      const contrast = cells[bit] - cells[BITS + bit];
      if (!(Math.abs(contrast) > 128)) return;
      if (contrast > 0) number += 2 ** bit;
    }
    if (!this.shownAtMs.has(number)) this.shownAtMs.set(number, atMs);
  }

  get numbers(): number[] {
    return [...this.shownAtMs.keys()];
  }

  /** -1 before the first picture. */
  get highest(): number {
    return Math.max(-1, ...this.shownAtMs.keys());
  }

  /** Makes a named pipe, to which any user may write pictures for this screen as YUV4MPEG2. */
  async openPipe(): Promise<string> {
    const folder = temporaryFolder();
    const path = join(folder, 'screen.y4m');
    await chmod(folder, 0o755);
    await runOrThrow('mkfifo', ['--mode=666', path]);
    // Opened for writing too, so that it does not end when a player closes its output and opens it again.
    const pipe = new Socket({ fd: openSync(path, constants.O_RDWR | constants.O_NONBLOCK), writable: false });
    defer(() => pipe.destroy());
    const marker = 'FRAME\n';
    let unread = Buffer.alloc(0);
    pipe.on('data', (bytes) => {
      unread = Buffer.concat([unread, bytes]);
      for (let at = unread.indexOf(marker); at >= 0; at = unread.indexOf(marker)) {
        const luma = unread.subarray(at + marker.length);
        if (luma.length < WIDTH * HEIGHT) return;
        this.show(CELL_CENTRES.map((index) => luma[index]));
        unread = luma.subarray(WIDTH * HEIGHT);
      }
    });
    return path;
  }
}
