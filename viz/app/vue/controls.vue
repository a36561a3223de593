<template>
  <div class="abm-controls">
    <div v-for="item in items" :key="item.name" class="abm-control" :class="{ 'abm-wrong': item.error }" :data-key="item.name">
      <label :title="`${item.meaning}. It is ${item.allowed}.`">
        <span>{{ item.label || item.name }}</span>
        <select v-if="item.options.length" :aria-label="item.name" :value="item.text" @change="send(item, $event)">
          <option v-for="option in item.options" :key="option" :value="option">{{ option || "default" }}</option>
        </select>
        <input v-else type="text" spellcheck="false" :placeholder="item.hint || 'none'" :aria-label="item.name" :value="text(item)"
               :class="{ 'abm-long': item.text.length > 9 || item.hint }" @input="hold(item, $event)" @change="send(item, $event)" />
      </label>
      <input v-if="item.range" type="range" :aria-label="`Slider of ${item.name}`" :min="item.range[0]" :max="item.range[1]"
             :step="(item.range[1] - item.range[0]) / 100" :value="text(item)"
             @input="hold(item, $event)" @change="send(item, $event)" />
      <p v-if="item.error" role="alert">{{ item.error }}</p>
      <p v-else-if="item.meaning">{{ item.meaning }}<em v-if="item.unit">, {{ item.unit }}</em></p>
    </div>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ drafts: {} }),
  watch: { items() { this.drafts = Object.fromEntries(Object.entries(this.drafts).filter(([, draft]) => !draft.sent)); } },
  methods: {
    text(item) { return item.name in this.drafts ? this.drafts[item.name].text : item.text; },
    hold(item, event) { this.$set(this.drafts, item.name, { text: event.target.value, sent: false }); },
    send(item, event) {
      this.$set(this.drafts, item.name, { text: event.target.value, sent: true });
      this.changed([item.name, event.target.value]);
    },
  },
};
</script>
