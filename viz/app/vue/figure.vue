<template>
  <figure class="abm-figure"><img :src="image" :alt="`Figure: ${name}`" /><figcaption>{{ name }}</figcaption></figure>
</template>
