<template>
  <div class="abm-table" tabindex="0">
    <table>
      <caption v-if="title">{{ title }}</caption>
      <tr><th v-for="(heading, index) in header" :key="index">{{ heading }}</th></tr>
      <tr v-for="(row, line) in rows" :key="line"><td v-for="(cell, index) in row" :key="index">{{ cell }}</td></tr>
    </table>
  </div>
</template>
