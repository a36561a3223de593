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
        <text :x="left - 6" :y="down(tick) + 4" text-anchor="end">{{ spell(tick, axes.log) }}</text>
      </g>
      <text v-for="tick in x.ticks" :key="`x${tick}`" :x="across(tick)" :y="bottom + 15" text-anchor="middle">
        {{ spell(tick) }}
      </text>
      <line :x1="left" :x2="right" :y1="bottom" :y2="bottom" stroke="#8a8f98" />
      <text :x="(left + right) / 2" :y="height - 3" text-anchor="middle">{{ axes.x_label }}</text>
      <text :transform="`translate(11 ${bottom / 2}) rotate(-90)`" text-anchor="middle">{{ axes.y_label }}</text>
      <path v-for="(shape, index) in behind" :key="`b${index}`" v-bind="shape" class="abm-backdrop" />
      <path v-for="(shape, index) in ahead" :key="`c${index}`" v-bind="shape" class="abm-curve" />
      <line v-if="marker !== null" class="abm-marker" :x1="across(marker)" :x2="across(marker)" y1="4" :y2="bottom" />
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
    right() { return this.width - 18; },
    bottom() { return this.height - 34; },
    all() { return [...this.curves, ...this.backdrop]; },
    named() { return this.all.filter((curve) => curve.name); },
    x() { return this.axis("x", this.axes.x || [], this.width / 80, false); },
    y() { return this.axis("y", this.axes.log ? [] : [0], this.height / 60, true); },
    behind() { return this.backdrop.map(this.shape); },
    ahead() { return this.curves.map(this.shape); },
  },
  methods: {
    axis(name, included, wanted, rounded) {
      let [low, high] = [Math.min(...included), Math.max(...included)];
      for (const curve of this.all)
        for (const value of curve[name])
          if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
      if (!(high >= low)) [low, high] = [0, 1];
      if (high - low <= 1e-9 * Math.abs(high)) high = low + (Math.abs(low) / 10 || 1);
      const rough = (high - low) / Math.max(wanted, 2), unit = 10 ** Math.floor(Math.log10(rough));
      let step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= 0.75 * rough);
      if (rounded && this.axes.log && step > 0.2) step = Math.max(step, 1);
      if (rounded) [low, high] = [Math.floor(low / step) * step, Math.ceil(high / step) * step];
      const ticks = [];
      for (let count = Math.ceil(low / step - 1e-9); count <= high / step + 1e-9; count++) ticks.push(count * step);
      return { low, high, ticks };
    },
    across(value) { return this.left + ((value - this.x.low) / (this.x.high - this.x.low)) * (this.right - this.left); },
    down(value) { return this.bottom - ((value - this.y.low) / (this.y.high - this.y.low)) * (this.bottom - 8); },
    spell(value, log) {
      const number = log ? 10 ** value : value + 0;
      if (number && Math.abs(number) < 1e-3) return Number(number.toPrecision(2)).toExponential();
      const notation = Math.abs(number) >= 1e5 ? "compact" : "standard";
      return number.toLocaleString("en", { maximumSignificantDigits: log ? 2 : 6, notation });
    },
    shape(curve) {
      let d = "", joined = false;
      curve.y.forEach((value, index) => {
        if (value !== null) {
          const place = `${this.across(curve.x[index]).toFixed(1)} ${this.down(value).toFixed(1)}`;
          d += joined ? `L${place}` : `M${place}h0`;
        }
        joined = value !== null && curve.form !== "dots";
      });
      if (curve.form === "area") return { d, fill: curve.colour, opacity: 0.17 };
      return { d, fill: "none", stroke: curve.colour, "stroke-width": curve.width || 2, "stroke-dasharray": curve.dash };
    },
  },
};
</script>
