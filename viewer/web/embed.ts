customElements.define("ssv-plot", class extends HTMLElement {});
