<template>
  <div class="abm-chart" :data-chart="name">
    <div class="abm-keys">
      <span v-for="(curve, index) in named" :key="index">
        <i :style="{ borderTop: `3px ${curve.dash ? 'dotted' : 'solid'} ${curve.colour}` }"></i>{{ curve.name }}
        <b v-if="curve.value" :data-value="curve.name">{{ curve.value }}</b>
      </span>
    </div>
    <svg ref="plot" width="100%" :height="height" role="img" :aria-label="`${axes.y_label} against ${axes.x_label}`">
      <g v-for="tick in y.ticks" :key="`y${tick}`">
        <line :x1="left" :x2="right" :y1="down(tick)" :y2="down(tick)" stroke="#e6e8eb" />
        <text :x="left - 6" :y="down(tick) + 4" text-anchor="end">{{ spell(tick, axes.log, y.high) }}</text>
      </g>
      <text v-for="tick in marks" :key="`x${tick.at}`" class="abm-tick" :x="across(tick.at)" :y="bottom + 15" text-anchor="middle">
        {{ tick.text }}
      </text>
      <g v-for="(mark, index) in axes.marks" :key="`m${index}`" class="abm-mark">
        <line :x1="across(mark.x)" :x2="across(mark.x)" y1="4" :y2="bottom" />
        <text :x="across(mark.x) + (isLate(mark.x) ? -4 : 4)" :y="14 + 12 * index" :text-anchor="isLate(mark.x) ? 'end' : 'start'">
          {{ mark.name }} begins
        </text>
      </g>
      <line :x1="left" :x2="right" :y1="bottom" :y2="bottom" stroke="#8a8f98" />
      <text :x="(left + right) / 2" :y="height - 3" text-anchor="middle">{{ axes.x_label }}</text>
      <text :transform="`translate(11 ${bottom / 2}) rotate(-90)`" text-anchor="middle">{{ axes.y_label }}</text>
      <path v-for="(shape, index) in behind" :key="`b${index}`" v-bind="shape" class="abm-backdrop" />
      <path v-for="(shape, index) in ahead" :key="`c${index}`" v-bind="shape" class="abm-curve" />
      <line v-if="marker !== null && marker <= x.high" class="abm-marker" :x1="across(marker)" :x2="across(marker)" y1="4" :y2="bottom" />
    </svg>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ width: 400, left: 62 }),
  mounted() {
    this.sizes = new ResizeObserver(([plot]) => (this.width = Math.max(plot.contentRect.width, 120)));
    this.sizes.observe(this.$el);
  },
  destroyed() {
    this.sizes.disconnect();
  },
  computed: {
    right() { return this.width - (this.axes.start ? 34 : 18); },
    bottom() { return this.height - 34; },
    front() { return this.curves.map(this.read); },
    back() { return this.backdrop.map(this.read); },
    all() { return [...this.front, ...this.back]; },
    isWhole() { return this.all.every((curve) => curve.y.every(Number.isInteger)); },
    named() { return this.all.filter((curve) => curve.name); },
    x() { return this.axis("x", this.axes.x || [], this.width / 80, false); },
    marks() {
      if (this.axes.start) return this.dates();
      if (!this.axes.in_years) return this.x.ticks.map((at) => ({ at, text: this.spell(at, false, this.x.high) }));
      const step = this.step((this.x.high - this.x.low) / 365, this.width / 80), marks = [];
      for (let year = 0; year * 365 <= this.x.high; year += step) marks.push({ at: year * 365, text: this.spell(year) });
      return marks;
    },
    y() { return this.axis("y", this.axes.log ? [] : [0], this.height / 60, true); },
    behind() { return this.back.map(this.shape); },
    ahead() { return this.front.map(this.shape); },
  },
  methods: {
    read(curve) { return { ...curve, x: JSON.parse(curve.x), y: JSON.parse(curve.y) }; },
    axis(name, included, wanted, rounded) {
      let [low, high] = [Math.min(...included), Math.max(...included)];
      for (const curve of name === "x" && included.length ? [] : this.all)
        for (const value of curve[name])
          if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
      if (!(high >= low)) [low, high] = [0, 1];
      if (high - low <= 1e-9 * Math.abs(high)) high = low + (Math.abs(low) / 10 || 1);
      let step = this.step(high - low, wanted);
      if (name === "x" ? this.axes.x_label === "Day" : !this.axes.log && this.isWhole) step = Math.max(step, 1);
      if (rounded && this.axes.log && step > 0.2) step = Math.max(step, 1);
      if (rounded) [low, high] = [Math.floor(low / step) * step, Math.ceil(high / step) * step];
      const ticks = [];
      for (let count = Math.ceil(low / step - 1e-9); count <= high / step + 1e-9; count++) ticks.push(count * step);
      return { low, high, ticks };
    },
    step(span, wanted) {
      const rough = span / Math.max(wanted, 2), unit = 10 ** Math.floor(Math.log10(rough));
      return unit * [1, 2, 5, 10].find((factor) => factor * unit >= 0.75 * rough);
    },
    // Ticks on days, or on the first of some months or years, whichever leaves room for their labels.
    dates() {
      const day = 864e5, start = Date.parse(this.axes.start), rough = (this.x.high - this.x.low) / Math.max(this.width / 95, 2);
      const spell = (time, parts) => new Date(time).toLocaleDateString("en-GB", { timeZone: "UTC", year: "numeric", ...parts });
      const marks = [];
      if (rough < 20) {
        const step = [1, 2, 7, 14, 21].find((days) => days >= rough);
        for (let at = 0; at <= this.x.high; at += step) marks.push({ at, text: spell(start + at * day, { day: "numeric", month: "short" }) });
        return marks;
      }
      const months = [1, 2, 3, 6, 12].find((count) => 31 * count >= rough) || 12 * Math.max(this.step(rough / 365 * 2, 2), 2);
      const first = Math.floor((12 * new Date(start).getUTCFullYear()) / months) * months;
      for (let month = first; ; month += months) {
        const time = Date.UTC(Math.floor(month / 12), month % 12), at = (time - start) / day;
        if (at > this.x.high) return marks;
        if (at >= 0) marks.push({ at, text: spell(time, months < 12 ? { month: "short" } : {}) });
      }
    },
    isLate(value) { return this.across(value) > 0.7 * this.width; },
    across(value) { return this.left + ((value - this.x.low) / (this.x.high - this.x.low)) * (this.right - this.left); },
    down(value) { return this.bottom - ((value - this.y.low) / (this.y.high - this.y.low)) * (this.bottom - 8); },
    spell(value, log, highest) {
      const number = log ? 10 ** value : value + 0;
      if (number && Math.abs(number) < 1e-3) return Number(number.toPrecision(2)).toExponential();
      const notation = (log ? number : highest) >= 1e5 ? "compact" : "standard";
      return number.toLocaleString("en", { maximumSignificantDigits: log ? 2 : 6, notation });
    },
    shape({ x, y, form, colour, width = 2, dash, opacity }) {
      const last = this.x.high;
      let d = "", joined = false;
      y.forEach((value, index) => {
        if (value !== null && x[index] <= last) {
          const place = `${this.across(x[index]).toFixed(1)} ${this.down(value).toFixed(1)}`;
          d += joined ? `L${place}` : `M${place}h0`;
        }
        joined = value !== null && form !== "dots";
      });
      return { d, fill: "none", stroke: colour, "stroke-width": width, "stroke-dasharray": dash, opacity };
    },
  },
};
</script>
