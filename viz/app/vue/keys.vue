<template>
  <span></span>
</template>

<script>
module.exports = {
  mounted() {
    // A control that was reached with Tab keeps its own keys. One that was clicked is done with.
    this.isTabbed = false;
    this.listeners = { keydown: this.down, keyup: this.up, pointerdown: () => (this.isTabbed = false) };
    for (const [name, listener] of Object.entries(this.listeners)) window.addEventListener(name, listener, true);
  },
  destroyed() {
    for (const [name, listener] of Object.entries(this.listeners)) window.removeEventListener(name, listener, true);
  },
  methods: {
    isTaken(key, control) {
      const isSpace = key === " ";
      if (control.matches("input[type=text]")) return !(isSpace && this.lastKey === "Enter");
      if (control.matches("input[type=range]")) return !isSpace;
      if (!this.isTabbed) return false;
      return control.matches(isSpace ? "button, select, summary, input" : "select, .abm-picture");
    },
    down(event) {
      if (event.key === "Tab") this.isTabbed = true;
      const days = { " ": 0, ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const isOurs = days !== undefined && !event.ctrlKey && !event.altKey && !event.metaKey && this.$el.offsetParent;
      this.wasOurs = isOurs && !this.isTaken(event.key, event.target);
      if (!this.wasOurs) {
        this.lastKey = event.key;
        return;
      }
      event.preventDefault();
      event.stopPropagation();
      if (days) this.stepped(event.shiftKey ? 7 * days : days);
      else if (!event.repeat) this.toggled(null);
    },
    up(event) { if (this.wasOurs) event.preventDefault(); },
  },
};
</script>
