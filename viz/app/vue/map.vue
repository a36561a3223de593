<template>
  <div class="abm-map" :class="{ 'abm-pair': baseline, 'abm-town': bar }" :style="{ '--shape': size[0] / size[1] }">
    <div v-if="baseline" class="abm-picture">
      <img :src="baseline" alt="Map of the baseline" draggable="false" />
      <svg v-if="links" :viewBox="`0 0 ${size[0]} ${size[1]}`"><path :d="links" class="abm-links" /></svg>
      <b>Baseline: without the interventions</b>
    </div>
    <div class="abm-picture" tabindex="0" role="application" aria-label="Map. The arrows move a ring, and Enter clicks there"
         @keydown="press">
      <b v-if="baseline">With interventions</b>
      <img :src="image" :data-frame="number" :alt="bar ? 'Map of the places' : 'Map of the agents'" draggable="false" @click="point" />
      <svg :viewBox="`0 0 ${size[0]} ${size[1]}`">
        <path v-if="links" :d="links" class="abm-links" />
        <circle v-for="(mark, index) in marks" :key="index" :cx="mark[0]" :cy="mark[1]" r="11" />
      </svg>
      <i class="abm-cross" :style="{ left: `${100 * cross[0]}%`, top: `${100 * cross[1]}%` }"></i>
      <div v-if="bar" class="abm-scale" :style="{ width: `${100 * bar.pixels / size[0]}%` }">{{ bar.words }}</div>
      <table v-if="agent.length && !bar" class="abm-agent">
        <tr v-for="row in agent" :key="row[0]"><th>{{ row[0] }}</th><td>{{ row[1] }}</td></tr>
      </table>
    </div>
    <dl v-if="agent.length && bar" class="abm-place">
      <div v-for="row in agent" :key="row[0]"><dt>{{ row[0] }}</dt><dd>{{ row[1] }}</dd></div>
    </dl>
    <div class="abm-legend">
      <p v-if="meaning">{{ meaning }}</p>
      <div v-for="(column, index) in plain" :key="index">
        <span v-for="entry in column" :key="entry.name"><i :style="{ background: entry.colour }"></i>{{ entry.name }}</span>
      </div>
      <table v-if="serotypes.length">
        <tr><th v-for="(column, index) in serotypes" :key="index">{{ index + 1 }}</th><th>Serotype</th></tr>
        <tr v-for="(entry, row) in serotypes[0]" :key="row">
          <td v-for="(column, index) in serotypes" :key="index"><i :style="{ background: column[row].colour }"></i></td>
          <td>{{ entry.name }}</td>
        </tr>
      </table>
    </div>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ cross: [0.5, 0.5], isLeft: false }),
  computed: {
    plain() { return this.legend.filter((column) => !column[0].heading); },
    serotypes() { return this.legend.filter((column) => column[0].heading); },
  },
  mounted() {
    addEventListener("beforeunload", this.leave);
    this.report();
  },
  beforeDestroy() { removeEventListener("beforeunload", this.leave); },
  watch: { number() { this.$nextTick(this.report); } },
  methods: {
    leave() { this.isLeft = true; },  // Solara has then closed the connection.
    // The server waits for this report, so frames do not queue up.
    report() {
      const number = this.number, done = () => requestAnimationFrame(() => this.isLeft || this.drawn(number));
      if (number) this.$el.querySelector("[data-frame]").decode().then(done, done);
    },
    press(event) {
      const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      if (event.key === "Enter") this.clicked(this.cross);
      if (!way) return;
      event.preventDefault();
      const length = event.shiftKey ? 0.05 : 0.005;
      this.cross = this.cross.map((share, axis) => Math.min(Math.max(share + length * way[axis], 0), 0.999));
    },
    point(event) {
      const box = event.target.getBoundingClientRect();
      this.clicked([(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height]);
    },
  },
};
</script>
