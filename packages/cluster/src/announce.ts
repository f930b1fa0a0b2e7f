import type { Bus } from './bus/bus.ts';
import { activity } from './messages/commands.ts';
import type { Activity } from './messages/reports.ts';

/** Publishes an event to the API's event stream. */
export function announce(bus: Bus, event: Omit<Activity, 'at'>): void {
  activity.publish(bus, { ...event, at: new Date().toISOString() });
}
