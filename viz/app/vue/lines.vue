<template>
  <pre class="abm-lines" tabindex="0">{{ lines.join("\n") }}</pre>
</template>
