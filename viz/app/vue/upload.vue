<template>
  <div class="abm-upload" :data-slot="name" @dragover.prevent @drop.prevent="choose($event.dataTransfer.files[0])">
    <div>
      <b>{{ label }}</b>
      <button type="button" :aria-label="`Choose a file: ${label}`" @click="$refs.input.click()">
        {{ held ? "Replace" : "Choose a file" }}
      </button>
    </div>
    <input ref="input" type="file" hidden @change="choose($event.target.files[0])" />
    <progress v-if="wanted" :max="wanted.size" :value="wanted.start"></progress>
    <p v-else :class="{ 'abm-held': held }">{{ held || hint }}</p>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ files: [] }),
  watch: {
    // The server asks for each piece, so it never gets more than it has agreed to.
    wanted(piece) {
      if (!piece) return;
      const reader = new FileReader();
      reader.onloadend = () => this.sent([piece.ticket, piece.start, (reader.result || "").replace(/^.*,/, "")]);
      reader.readAsDataURL(this.files[piece.choice].slice(piece.start, piece.end));
    },
  },
  methods: {
    choose(file) {
      if (!file) return;
      this.chosen([this.files.push(file) - 1, file.name, file.size]);
      this.$refs.input.value = "";  // Or the same file, mended, could not be chosen again.
    },
  },
};
</script>
