<template>
  <div class="abm-table">
    <table>
      <tr><th v-for="(title, index) in header" :key="index">{{ title }}</th></tr>
      <tr v-for="(row, line) in rows" :key="line"><td v-for="(cell, index) in row" :key="index">{{ cell }}</td></tr>
    </table>
  </div>
</template>
