<template>
  <div class="abm-ticks">
    <label v-for="(name, index) in names" :key="index">
      <input type="checkbox" :checked="ticked.includes(name)" @change="toggled(name)" /><span>{{ name }}</span>
    </label>
  </div>
</template>
