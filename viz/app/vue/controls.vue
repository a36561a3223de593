<template>
  <div class="abm-controls">
    <div v-for="item in visible" :key="item.name" class="abm-control" :data-key="item.name"
         :class="[`abm-is-${item.widget}`, { 'abm-wrong': item.error, 'abm-part': item.depth > 0 }]" :style="{ '--depth': item.depth }">
      <button v-if="item.widget === 'button'" type="button" @click="changed([item.name, ''])">{{ item.label }}</button>
      <div v-else class="abm-line">
        <label>
          <span>{{ item.label }} <em v-if="item.unit">({{ item.unit }})</em></span>
          <select v-if="item.widget === 'menu'" :aria-label="item.label" :value="item.text" @change="choose(item, $event.target.value)">
            <option v-for="option in item.options" :key="option" :value="option">{{ option || "default" }}</option>
          </select>
          <input v-else-if="item.widget === 'tick'" type="checkbox" :checked="item.text === 'true'"
                 @change="choose(item, String($event.target.checked))" />
          <input v-else-if="item.widget === 'text'" type="text" spellcheck="false" placeholder="none" :value="text(item)"
                 :class="{ 'abm-long': item.text.length > 10 }" @input="hold(item, $event)" @change="send(item, $event)" />
        </label>
        <button v-if="varied.has(item.name)" type="button" class="abm-more" :aria-expanded="String(!!opened[item.name])"
                :aria-label="`More options: ${item.label}`" title="More options"
                @click="$set(opened, item.name, !opened[item.name])">&#8943;</button>
        <small v-if="item.hint" class="abm-hint">{{ item.hint }}</small>
      </div>
      <input v-if="item.slider" type="range" :aria-label="`Slider: ${item.label}`" :min="item.slider[0]" :max="item.slider[1]"
             :step="item.slider[2]" :value="item.name in drafts ? drafts[item.name].text : item.in_use"
             @input="hold(item, $event)" @change="send(item, $event)" />
      <p v-if="item.error" role="alert">{{ item.error }}</p>
      <p v-else-if="item.meaning">{{ item.meaning }}</p>
    </div>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ drafts: {}, opened: {} }),
  computed: {
    varied() { return new Set(this.items.map((item) => item.varies)); },
    visible() { return this.items.filter((item) => !item.varies || item.error || this.opened[item.varies]); },
  },
  watch: {
    items() {
      this.drafts = Object.fromEntries(Object.entries(this.drafts).filter(([, draft]) => !draft.sent));
      this.$nextTick(this.restore);
    },
  },
  methods: {
    text(item) { return item.name in this.drafts ? this.drafts[item.name].text : item.text; },
    hold(item, event) { this.$set(this.drafts, item.name, { text: event.target.value, sent: false }); },
    send(item, event) {
      this.$set(this.drafts, item.name, { text: event.target.value, sent: true });
      this.changed([item.name, event.target.value]);
    },
    choose(item, text) {
      if (item.varies) this.$set(this.opened, item.varies, true);
      // If the choice is refused as before, no news comes back to undo it.
      if (item.error) this.restore();
      this.changed([item.name, text]);
    },
    // A menu or a tick shows what holds, and not what was refused.
    restore() {
      this.visible.forEach((item, index) => {
        const control = this.$el.children[index].querySelector("select, [type=checkbox]");
        if (control && item.widget === "tick") control.checked = item.text === "true";
        else if (control) control.value = item.text;
      });
    },
  },
};
</script>
