// The Cyton's binary stream, as OpenBCI's "Cyton Data Format" describes it.
//
// A packet is 0xA0, an 8-bit counter, eight signed 24-bit values with the high byte first, six
// auxiliary bytes, and one of 0xC0 to 0xCF. With a Daisy, odd packets hold the board's channels and
// the even ones that follow hold the Daisy's.

const PACKET_BYTES = 33;
const HEADER = 0xa0;
const FOOTER = 0xc0;
const PACKETS_A_SECOND = 250;
const CYCLE = 256;
const GAIN = 24; // after a reset
const MICROVOLTS_A_COUNT = 4.5e6 / GAIN / (2 ** 23 - 1);

/** Gives a function of the bytes as they come. `emit` gets `{sfreq, offset, values}`. */
export function cytonDecoder(hasDaisy, emit) {
  const numberOf = packetNumbers();
  let board = null;

  return framer((packet) => {
    const number = numberOf(packet[1]);
    if (number === null) return;
    const values = microvolts(packet);
    if (!hasDaisy) {
      emit({ sfreq: PACKETS_A_SECOND, offset: number, values });
    } else if (number % 2) {
      board = { number, values };
    } else if (board?.number === number - 1) {
      const offset = number / 2 - 1;
      emit({ sfreq: PACKETS_A_SECOND / 2, offset, values: [...board.values, ...values] });
    }
  });
}

function framer(onPacket) {
  let rest = new Uint8Array();
  return (bytes) => {
    const data = new Uint8Array(rest.length + bytes.length);
    data.set(rest);
    data.set(bytes, rest.length);
    let at = 0;
    while (at + PACKET_BYTES < data.length) {
      const next = at + PACKET_BYTES;
      // Signal can look like a header or a footer, so the next header must be in its place too.
      if (data[at] === HEADER && (data[next - 1] & 0xf0) === FOOTER && data[next] === HEADER) {
        onPacket(data.subarray(at, next));
        at = next;
      } else {
        at += 1;
      }
    }
    rest = data.subarray(at);
  };
}

/** Counts on where the counter wraps. A repeated packet gets null. */
function packetNumbers() {
  let last = null;
  return (counter) => {
    const time = performance.now();
    let number = counter;
    if (last) {
      const step = (counter - last.number) & (CYCLE - 1);
      if (step === 0) return null;
      // Only the clock can tell how many whole cycles a dropout took. Without a jump in the
      // counter, a pause means that the page was busy, and nothing was lost.
      const due = ((time - last.time) / 1000) * PACKETS_A_SECOND;
      const cycles = step === 1 ? 0 : Math.max(0, Math.round((due - step) / CYCLE));
      number = last.number + step + cycles * CYCLE;
    }
    last = { number, time };
    return number;
  };
}

function microvolts(packet) {
  return Array.from({ length: 8 }, (_, channel) => {
    const [high, middle, low] = packet.subarray(2 + 3 * channel);
    return (((high << 24) | (middle << 16) | (low << 8)) >> 8) * MICROVOLTS_A_COUNT;
  });
}
