<template>
  <div class="abm-clock">
    <input type="range" aria-label="Day" min="0" :max="days" :value="held === null ? day : held"
           @input="seek((held = +$event.target.value))" @change="held = null" />
    <span>Day <b data-day>{{ day }}</b> of {{ days }}<template v-if="when">, <b data-when>{{ when }}</b></template></span>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ held: null, isLeft: false }),
  mounted() {
    addEventListener("beforeunload", this.leave);
    this.report();
  },
  beforeDestroy() { removeEventListener("beforeunload", this.leave); },
  watch: { number() { this.report(); } },
  methods: {
    leave() { this.isLeft = true; },  // Solara has then closed the connection.
    report() {
      const number = this.number;
      if (number) requestAnimationFrame(() => this.isLeft || this.drawn(number));
    },
  },
};
</script>
