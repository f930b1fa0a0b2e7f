// A tiny H.264 encoder for the syntax that x264 never writes. Each picture sets one macroblock and copies the others.
import { BitWriter } from './bit-writer.ts';
import type { Clip } from './decoding.fixture.ts';
import { buildAvcConfig, joinNalUnits } from './index.ts';
import { escapeUnit } from './nal.ts';

export interface Syntax {
  /** `cycle` is type 1 without deltas. */
  readonly order: 'lsb' | 'deltas' | 'cycle';
  readonly inFields?: boolean;
}

export interface Picture {
  /** The picture order count. */
  readonly order: number;
  readonly isDisposable?: boolean;
  /** The numbers of `dec_ref_pic_marking`, for the frame or its first field. */
  readonly marking?: readonly number[];
}

const MACROBLOCKS = 4;
const CYCLE = [4, 6];
const NON_REFERENCE_OFFSET = 1;
const end = (writer: BitWriter, ...before: Buffer[]) =>
  escapeUnit(Buffer.concat([...before, writer.flag(true).toBuffer()]));

/** Main profile, 16x64, three references, and no VUI to say how far pictures are reordered. */
function parameterSets({ order, inFields = false }: Syntax): Buffer[] {
  const sps = new BitWriter().bits(32, 0x674d001e).golomb(0).golomb(0);
  if (order === 'lsb') sps.golomb(0).golomb(1);
  else {
    sps
      .golomb(1)
      .flag(order === 'cycle')
      .signedGolomb(NON_REFERENCE_OFFSET)
      .signedGolomb(1)
      .golomb(CYCLE.length);
    for (const offset of CYCLE) sps.signedGolomb(offset);
  }
  sps
    .golomb(3)
    .flag(false)
    .golomb(0)
    .golomb(MACROBLOCKS / (inFields ? 2 : 1) - 1);
  sps.bits(inFields ? 2 : 1, inFields ? 0 : 1).bits(3, 0b100);
  // It takes the id that a repeat would choose first.
  const pps = new BitWriter().bits(8, 0x68).golomb(255).bits(15, 0b1_00_111_000_111_100);
  return [end(sps), end(pps)];
}

export function plainAvc(syntax: Syntax, pictures: readonly Picture[]): Clip {
  let frameCount = 0;
  const samples = pictures.map((picture, index) => {
    const fields = syntax.inFields ? [0, 1] : [undefined];
    const data = joinNalUnits(fields.map((field) => slice(syntax, picture, index, frameCount, field)));
    if (!picture.isDisposable) frameCount = picture.marking?.[0] === 5 ? 1 : frameCount + 1;
    return { data, isKeyframe: index === 0 };
  });
  return { codec: 'h264', config: buildAvcConfig(parameterSets(syntax)), samples };
}

function slice(syntax: Syntax, picture: Picture, index: number, frameCount: number, field: number | undefined): Buffer {
  const { order, isDisposable, marking } = picture;
  const isIntra = index === 0;
  const isIdr = isIntra && !field;
  let writer = new BitWriter().bits(8, isIdr ? 0x65 : isDisposable ? 0x01 : 0x41);
  writer
    .golomb(0)
    .golomb(isIntra ? 7 : 5)
    .golomb(255)
    .bits(4, frameCount);
  if (field !== undefined) writer.bits(2, 2 + field);
  if (isIdr) writer.golomb(0);
  if (syntax.order === 'lsb') writer.bits(5, order + (field ?? 0));
  if (syntax.order === 'deltas') {
    let expected = isDisposable ? NON_REFERENCE_OFFSET : 0;
    for (let i = 0; i < frameCount - (isDisposable ? 1 : 0); i++) expected += CYCLE[i % CYCLE.length];
    writer.signedGolomb(order - expected);
  }
  if (!isIntra) writer.bits(2, 0); // the list as the PPS gives it
  if (isIdr) writer.bits(2, 0);
  else if (!isDisposable) writer.flag(!!marking && !field);
  if (marking && !field) for (const number of [...marking, 0]) writer.golomb(number);
  writer.signedGolomb(0).golomb(1);

  const count = MACROBLOCKS / (field === undefined ? 1 : 2);
  const parts: Buffer[] = [];
  if (!isIntra) writer.golomb(index % count);
  for (let i = 0; i < (isIntra ? count : 1); i++) {
    parts.push(writer.golomb(isIntra ? 25 : 30).toBuffer(), Buffer.alloc(384, 16 + 4 * index + (field ?? 0))); // I_PCM
    writer = new BitWriter();
  }
  if (!isIntra && index % count < count - 1) writer.golomb(count - 1 - (index % count));
  return end(writer, ...parts);
}
