<template>
  <div class="abm-clock">
    <input type="range" aria-label="Day" min="0" :max="days" :value="held === null ? day : held"
           @input="seek((held = +$event.target.value))" @change="held = null" />
    <span>Day <b data-day>{{ day }}</b> of {{ days }}</span>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ held: null }),
};
</script>
