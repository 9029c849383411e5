// The four ways to a picture: picking, dropping, pasting and the samples.

import { element } from "./dom.js";
import { showError } from "./notices.js";

const samples = [...element("samples").querySelectorAll("button")];
/**
 * The button that each sample came from.
 * @type {WeakMap<File, HTMLElement>}
 */
const origins = new WeakMap();

/**
 * Opens the first sample at once, and then whatever the user brings.
 * @param {(file: File, invert: boolean) => void} onPicture
 */
export function watchForPictures(onPicture) {
  /** Counts the user's choices, so that a sample that is slow to arrive does not replace a later one. */
  let choices = 0;

  /** @param {FileList | null | undefined} files */
  const take = (files) => {
    if (files?.length) {
      choices += 1;
      onPicture(files[0], false);
    }
    return Boolean(files?.length);
  };

  /** @param {HTMLElement} button */
  const takeSample = async (button) => {
    const choice = ++choices;
    const file = await fetchSample(String(button.dataset.sample)).catch(showError);
    if (file && choice === choices) {
      origins.set(file, button);
      onPicture(file, "invert" in button.dataset);
    }
  };

  const input = element("file", HTMLInputElement);
  element("pick").onclick = () => input.click();
  input.onchange = () => {
    take(input.files);
    // Else picking the same file again would be no change.
    input.value = "";
  };

  document.onpaste = (event) => {
    if (!take(event.clipboardData?.files) && !(event.target instanceof HTMLInputElement)) {
      showError("the clipboard holds no picture; copy the picture itself, not its address");
    }
  };

  const { classList } = document.body;
  document.ondragover = (event) => {
    event.preventDefault();
    classList.add("is-dropping");
  };
  document.ondragleave = () => classList.remove("is-dropping");
  document.ondrop = (event) => {
    event.preventDefault();
    classList.remove("is-dropping");
    if (!take(event.dataTransfer?.files)) {
      showError("that was no file; this page fetches nothing, so save the picture and drop it from there");
    }
  };

  samples.forEach((button) => (button.onclick = () => takeSample(button)));
  takeSample(samples[0]);
}

/** @param {File} file The one that is shown. */
export function markSample(file) {
  samples.forEach((button) => button.setAttribute("aria-current", String(button === origins.get(file))));
}

/** @param {string} name */
async function fetchSample(name) {
  const response = await fetch(`samples/${name}`).catch(() => undefined);
  if (!response?.ok) {
    throw new Error(`the sample ${name} did not load; check the connection, or open a file of your own`);
  }
  return new File([await response.blob()], name);
}
