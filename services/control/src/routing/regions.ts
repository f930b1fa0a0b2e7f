import { AddressList, type Settings, StartError } from '@headwater/runtime';
import { type CityResponse, open, type Reader } from 'maxmind';

interface Point {
  readonly latitude: number;
  readonly longitude: number;
}

/** Where a client is, as far as is known: in a region, at a point, both or neither. */
export interface Place {
  /** In lower case. */
  readonly region?: string | undefined;
  readonly point?: Point | undefined;
}

type RegionSettings = Pick<Settings, 'regionRanges' | 'regionCoordinates' | 'geoipFile'>;

/** Locates clients, and gives their distance from each region. Names match whatever their letter case. */
export class Regions {
  readonly #ranges: readonly { region: string; addresses: AddressList }[];
  readonly #points: ReadonlyMap<string, Point>;
  readonly #geoip: Reader<CityResponse> | undefined;

  static async load(settings: RegionSettings): Promise<Regions> {
    const { geoipFile, regionCoordinates } = settings;
    if (geoipFile === undefined) return new Regions(settings);
    if (!regionCoordinates) throw new StartError('geoipFile needs regionCoordinates, to know which region is nearest');
    try {
      return new Regions(settings, await open<CityResponse>(geoipFile));
    } catch (cause) {
      throw new StartError(`cannot use ${geoipFile} (geoipFile) as a MaxMind database: ${(cause as Error).message}`);
    }
  }

  constructor(
    { regionRanges = [], regionCoordinates = [] }: Partial<RegionSettings> = {},
    geoip?: Reader<CityResponse>,
  ) {
    this.#ranges = regionRanges.map(({ region, range }) => ({ region, addresses: new AddressList([range]) }));
    this.#points = new Map(regionCoordinates.map((entry) => [entry.region.toLowerCase(), entry]));
    this.#geoip = geoip;
  }

  /** The regions that the settings name. */
  get configured(): string[] {
    return [...this.#ranges.map(({ region }) => region.toLowerCase()), ...this.#points.keys()];
  }

  placeOfRegion(name: string): Place {
    const region = name.toLowerCase();
    return { region, point: this.#points.get(region) };
  }

  placeOfAddress(address: string): Place {
    const listed = this.#ranges.find(({ addresses }) => addresses.has(address));
    if (listed) return this.placeOfRegion(listed.region);
    return { point: address === 'unknown' ? undefined : this.#geoip?.get(address)?.location };
  }

  /**
   * To a region named in lower case, in radians over the globe; below 0 for the place's own region, and infinite where
   * either end is unknown.
   */
  distance(from: Place, region: string): number {
    if (from.region === region) return -1;
    const to = this.#points.get(region);
    return from.point && to ? angleBetween(from.point, to) : Number.POSITIVE_INFINITY;
  }
}

function angleBetween(a: Point, b: Point): number {
  const radians = (degrees: number) => (degrees * Math.PI) / 180;
  const [latitudeA, latitudeB] = [radians(a.latitude), radians(b.latitude)];
  const across = Math.cos(latitudeA) * Math.cos(latitudeB) * Math.cos(radians(a.longitude - b.longitude));
  return Math.acos(Math.max(-1, Math.min(1, Math.sin(latitudeA) * Math.sin(latitudeB) + across)));
}
