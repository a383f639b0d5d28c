// Stand-ins for Web Bluetooth with a Muse or an Athena, and Web Serial with a Cyton. They are as
// strict as the real ones about order and locks, and send the packets given to `standIn.play`.

(() => {
  const standIn = { commands: [], isStreaming: false, isOpen: false, greeting: "" };
  window.standIn = standIn; // while `isAway` is set, a headset cannot be opened again
  const refuse = (name) => Promise.reject(new DOMException("Refused by the stand-in.", name));
  const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const choose = (device) => {
    if (!navigator.userActivation.isActive) return refuse("SecurityError");
    if (standIn.hesitates) return new Promise((resolve) => (standIn.pick = () => resolve(device)));
    return standIn.nothingChosen ? refuse("NotFoundError") : Promise.resolve(device);
  };

  // Time-outs run when a test says so, and not when the machine is busy.
  const held = new Map();
  const [setTimer, clearTimer] = [window.setTimeout, window.clearTimeout];
  window.setTimeout = (act, milliseconds, ...values) => {
    if (!(milliseconds >= 5000)) return setTimer(act, milliseconds, ...values);
    const id = setTimer(() => {});
    held.set(id, () => act(...values));
    return id;
  };
  window.clearTimeout = (id) => held.delete(id) || clearTimer(id);
  standIn.letTimePass = () => [...held].forEach(([id, act]) => held.delete(id) && act());

  function muse(isAthena) {
    const device = new EventTarget();
    const characteristics = new Map();
    for (const number of isAthena ? ["01", "13", "14"] : ["01", "03", "04", "05", "06"]) {
      const characteristic = new EventTarget();
      characteristic.startNotifications = async () => (characteristic.notifies = true);
      characteristics.set(`273e00${number}-4c4d-454d-96be-f03bac821358`, characteristic);
    }
    const [control, ...sources] = characteristics.values();
    control.writeValue = async (bytes) => {
      const text = new TextDecoder().decode(bytes.slice(1));
      if (bytes[0] !== text.length || !text.endsWith("\n")) return;
      standIn.commands.push(text.trim());
      if (text === "h\n") standIn.isStreaming = false;
      const starts = standIn.commands.filter((sent) => sent === "dc001").length;
      if (isAthena ? text === "dc001\n" && starts % 2 === 0 : text === "d\n") {
        standIn.isStreaming = true;
      }
    };
    const service = {
      getCharacteristic: async (id) => characteristics.get(id) ?? refuse("NotFoundError"),
    };
    device.gatt = {
      async connect() {
        if (standIn.isAway) return refuse("NetworkError");
        standIn.isOpen = true;
        return device.gatt;
      },
      getPrimaryService: async (id) => (id === 0xfe8d ? service : refuse("SecurityError")),
      disconnect() {
        standIn.isOpen = standIn.isStreaming = false;
        device.dispatchEvent(new Event("gattserverdisconnected"));
      },
    };
    standIn.unplug = device.gatt.disconnect;
    // Each packet comes after a byte that names its source. An Athena's starts with its length.
    standIn.play = (base64) => {
      const bytes = bytesOf(base64);
      for (let at = 0; at < bytes.length; ) {
        const [source, length] = [sources[bytes[at]], isAthena ? bytes[at + 1] : 20];
        source.value = new DataView(bytes.buffer, at + 1, length);
        if (source.notifies) source.dispatchEvent(new Event("characteristicvaluechanged"));
        at += 1 + length;
      }
    };
    return { requestDevice: () => choose(device) };
  }

  function cyton() {
    let source;
    const newReadable = () => new ReadableStream({ start: (controller) => (source = controller) });
    function obey(bytes) {
      const command = new TextDecoder().decode(bytes);
      standIn.commands.push(command);
      standIn.isStreaming = command === "b";
      if (command === "v") source.enqueue(new TextEncoder().encode(standIn.greeting));
    }
    const port = {
      async open({ baudRate }) {
        if (standIn.isOpen || baudRate !== 115200) return refuse("InvalidStateError");
        standIn.isOpen = true;
        port.readable = newReadable();
        port.writable = new WritableStream({ write: obey });
      },
      async close() {
        if (port.readable?.locked || port.writable.locked) throw new TypeError("Still locked.");
        standIn.isOpen = standIn.isStreaming = false;
        port.readable = port.writable = null;
      },
    };
    function fail(name, next) {
      source.error(new DOMException("Raised by the stand-in.", name));
      port.readable = next();
    }
    standIn.unplug = () => fail("NetworkError", () => null);
    standIn.overrun = () => fail("BufferOverrunError", newReadable);
    // In pieces that ignore where packets end.
    standIn.play = (base64) => {
      const bytes = bytesOf(base64);
      for (let at = 0; at < bytes.length; at += 500) source.enqueue(bytes.slice(at, at + 500));
    };
    const getPorts = async () => (standIn.isAway ? [] : [port]);
    return { requestPort: () => choose(port), getPorts };
  }

  standIn.install = (kind) => {
    const offer = (name, value) => Object.defineProperty(navigator, name, { value });
    offer("bluetooth", ["muse", "athena"].includes(kind) ? muse(kind === "athena") : undefined);
    offer("serial", kind === "cyton" ? cyton() : undefined);
  };
})();
