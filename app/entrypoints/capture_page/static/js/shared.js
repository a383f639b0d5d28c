// All that this page takes from the console. The paths are those that the service serves.

export { fill, h, svg } from "../../../console/js/dom.js";
export { HeadsetError } from "../../../console/js/headsets/errors.js";
export { connect, endOf, HEADSETS, lengthOf } from "../../../console/js/headsets/headset.js";
export { icon } from "../../../console/js/ui/icons.js";
