import { Refusal, toError } from '@headwater/hub';
import type { Publisher } from './sessions.ts';

/** Called before the publisher's first frame. If it throws or rejects, the publisher is closed. */
export type RouteHandler = (publisher: Publisher) => unknown;

interface Route {
  readonly segments: readonly string[];
  readonly handler: RouteHandler;
}

/** Handlers for publishers, by path. In a pattern, `*` stands for one segment, and a last `**` for one or more. */
export class Routes {
  readonly #routes = new Set<Route>();

  add(pattern: string, handler: RouteHandler): () => void {
    const segments = pattern.split('/').filter((segment) => segment !== '');
    const isSound = (segment: string, index: number) =>
      segment === '*' || !segment.includes('*') || (segment === '**' && index === segments.length - 1);
    if (segments.length === 0 || !segments.every(isSound)) {
      throw new TypeError(`"${pattern}" is no route: use a path like live/show, live/* or live/**`);
    }
    const route = { segments, handler };
    this.#routes.add(route);
    return () => void this.#routes.delete(route);
  }

  /** Throws if there are routes and none is for `path`. */
  check(path: string): void {
    if (this.#routes.size > 0 && !this.#find(path)) throw new Refusal('nothing may be published at this path');
  }

  async dispatch(publisher: Publisher): Promise<void> {
    try {
      await this.#find(publisher.path)?.handler(publisher);
    } catch (error) {
      publisher.close(toError(error));
    }
  }

  #find(path: string): Route | undefined {
    const parts = path.split('/');
    return [...this.#routes].find(({ segments }) => {
      const fits = segments.at(-1) === '**' ? parts.length >= segments.length : parts.length === segments.length;
      return fits && segments.every((segment, index) => segment.startsWith('*') || segment === parts[index]);
    });
  }
}
