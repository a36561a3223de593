<template>
  <div class="abm-clock">
    <input type="range" aria-label="Day" min="0" :max="days" :value="held === null ? day : held"
           @input="seek((held = +$event.target.value))" @change="held = null" />
    <span>Day <b data-day>{{ day }}</b> of {{ days }}<template v-if="when">, <b data-when>{{ when }}</b></template></span>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ held: null }),
  mounted() { this.report(); },
  watch: { number() { this.report(); } },
  methods: {
    report() {
      const number = this.number;
      if (number) requestAnimationFrame(() => this.drawn(number));
    },
  },
};
</script>
