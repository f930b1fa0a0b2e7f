/** Something that control needs cannot be used just now. Asking again later may work. */
export class Unavailable extends Error {
  override readonly name = 'Unavailable';
}
