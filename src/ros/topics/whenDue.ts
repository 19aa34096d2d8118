import { CLOCK_STEP, toSeconds } from "../../messages/stamps.ts";
import type { Header } from "../../messages/types.ts";
import type { Clock } from "../runtime/Clock.ts";

/** Uses a sensor's message at once, or when /clock has caught up with it. On a clock that has not started, never. */
export function whenDue(clock: Clock, header: Header | undefined, use: () => void): void {
  if (!clock.started) return;
  const lead = () => (clock.simulated && header ? toSeconds(header.stamp) - clock.now() : 0);
  const wait = lead();
  if (wait <= 0 || wait > CLOCK_STEP) {
    use();
    return;
  }
  clock.after(wait, () => {
    // It still leads if /clock went back meanwhile, and is then from the pass before.
    if (lead() <= CLOCK_STEP) use();
  });
}
