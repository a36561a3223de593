<template>
  <span hidden></span>
</template>

<script>
module.exports = {
  mounted() { this.write(); },
  watch: { query() { this.write(); } },
  methods: {
    write() {
      const parts = new Map([["view", "view"], ["visit", "visit"], ["step", "visit"]]);
      const partOf = (name) => parts.get(name) || (name.startsWith("ode") ? "ode" : "scenario");
      const others = [...new URLSearchParams(location.search)].filter(([name]) => partOf(name) !== this.part);
      const search = new URLSearchParams([...others, ...Object.entries(this.query)]).toString();
      history.replaceState(history.state, "", location.pathname + (search && `?${search}`));
    },
  },
};
</script>
