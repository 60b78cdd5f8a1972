import { Emulator } from "../rigs/emulator";

test("an AT45DB041D gives the ID and status of its datasheet", () => {
  const chip = new Emulator({ part: "at45db041d-h" });
  expect([...chip.transfer([0x9f], 4)]).toEqual([0x1f, 0x24, 0x00, 0x00]);
  expect(chip.transfer([0xd7], 1)[0] & 0xbf).toBe(0x9c);
});
