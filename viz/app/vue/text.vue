<template>
  <p :class="`abm-${kind}`" :role="kind === 'error' ? 'alert' : null">{{ text }}</p>
</template>
