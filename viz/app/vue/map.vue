<template>
  <div class="abm-map" :class="{ 'abm-pair': baseline }" :style="{ '--shape': size[0] / size[1] }">
    <div v-if="baseline" class="abm-picture">
      <img :src="baseline" alt="Map of the baseline" draggable="false" />
      <svg v-if="links" :viewBox="`0 0 ${size[0]} ${size[1]}`"><path :d="links" class="abm-links" /></svg>
      <b>Baseline (dotted curves)</b>
    </div>
    <div class="abm-picture">
      <b v-if="baseline">With interventions</b>
      <img :src="image" :data-frame="number" alt="Map of the agents" draggable="false" @click="point" />
      <svg :viewBox="`0 0 ${size[0]} ${size[1]}`">
        <path v-if="links" :d="links" class="abm-links" />
        <circle v-for="(mark, index) in marks" :key="index" :cx="mark[0]" :cy="mark[1]" r="11" />
      </svg>
      <table v-if="agent.length" class="abm-agent">
        <tr v-for="row in agent" :key="row[0]"><th>{{ row[0] }}</th><td>{{ row[1] }}</td></tr>
      </table>
    </div>
    <div class="abm-legend">
      <div v-for="(column, index) in legend" :key="index">
        <b v-if="column[0].heading">{{ column[0].heading }}</b>
        <span v-for="entry in column" :key="entry.name"><i :style="{ background: entry.colour }"></i>{{ entry.name }}</span>
      </div>
    </div>
  </div>
</template>

<script>
module.exports = {
  mounted() { this.report(); },
  watch: { number() { this.$nextTick(this.report); } },
  methods: {
    // The server waits for this report, so frames do not queue up.
    report() {
      const number = this.number, done = () => requestAnimationFrame(() => this.drawn(number));
      if (number) this.$el.querySelector("[data-frame]").decode().then(done, done);
    },
    point(event) {
      const box = event.target.getBoundingClientRect();
      this.clicked([(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height]);
    },
  },
};
</script>
