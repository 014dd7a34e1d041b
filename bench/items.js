/** The server's folder of Doubles: item i holds i, so that every answer can be checked. */
export const ITEM_COUNT = 10_000;
export const FOLDER = 'nsu=urn:uagate:demo;s=Many';
export const itemId = (item) => `${FOLDER}.${item}`;

/** The item that the ceiling answers with, whatever it is asked. */
export const CONSTANT_ITEM = 5000;
