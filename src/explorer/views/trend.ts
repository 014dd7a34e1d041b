import { h, replace, svg } from '../ui/dom.js';

export const TREND_SPAN_MS = 120_000;
const SHORTEST_SPAN_MS = 10_000;
const WIDTH = 300;
const HEIGHT = 80;
const MARGIN = 6;

export interface Sample {
  time: number;
  /** Null where there was no usable value, which leaves a gap. */
  level: number | null;
}

/** The last two minutes of a number. A value holds until the next, so the line has steps. */
export class Trend {
  readonly element = h('figure', { class: 'trend' });
  #samples: Sample[] = [];

  add(samples: Sample[]): void {
    const all = [...this.#samples, ...samples].sort((a, b) => a.time - b.time);
    const lastOld = all.findLastIndex(({ time }) => time < Date.now() - TREND_SPAN_MS);
    this.#samples = all.slice(Math.max(lastOld, 0));
    this.draw();
  }

  draw(): void {
    const levels = this.#samples.flatMap(({ level }) => level ?? []);
    if (levels.length === 0) return replace(this.element);
    const now = Date.now();
    const age = now - (this.#samples[0]?.time ?? now);
    const span = Math.min(Math.max(age, SHORTEST_SPAN_MS), TREND_SPAN_MS);
    const [low, high] = [Math.min(...levels), Math.max(...levels)];
    const x = (time: number) => Math.max(0, WIDTH * (1 - (now - time) / span));
    const y = (level: number) =>
      MARGIN + (HEIGHT - 2 * MARGIN) * (high === low ? 0.5 : (high - level) / (high - low));

    let line = '';
    let area = '';
    this.#samples.forEach(({ time, level }, index) => {
      if (level === null) return;
      const [from, to] = [x(time), x(this.#samples[index + 1]?.time ?? now)];
      const continues = typeof this.#samples[index - 1]?.level === 'number';
      line += `${continues ? 'L' : 'M'}${from} ${y(level)}H${to}`;
      area += `M${from} ${HEIGHT}V${y(level)}H${to}V${HEIGHT}z`;
    });
    const box = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: 'none' };
    replace(
      this.element,
      svg('svg', { ...box, role: 'img', 'aria-label': 'Trend' }, [
        svg('path', { class: 'area', d: area }),
        svg('path', { class: 'line', d: line }),
      ]),
      h('figcaption', {}, [
        h('span', {}, `Last ${Math.round(span / 1000)} s`),
        h('span', {}, low === high ? 'No change' : `${low} to ${high}`),
      ]),
    );
  }
}
