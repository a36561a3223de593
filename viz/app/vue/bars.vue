<template>
  <div class="abm-bars">
    <template v-for="bar in bars">
      <code :key="`n${bar.k}`">{{ bar.name }} <small v-if="bar.k !== null">k={{ bar.k }}</small></code>
      <div :key="`b${bar.k}`" :style="{ width: `${100 * bar.share}%` }">
        <i v-for="colour in bar.colours" :key="colour" :style="{ background: colour }"></i>
      </div>
      <span :key="`s${bar.k}`" :data-state="bar.name">{{ (100 * bar.share).toFixed(1) }}%</span>
    </template>
  </div>
</template>
