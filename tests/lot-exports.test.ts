import fc from "fast-check";
import { parse } from "papaparse";
import { unitsCsv } from "../reports/lot/csv";
import { lotStdf } from "../reports/lot/stdf";
import { ptr } from "../reports/lot/stdf-records";
import { assessed, fakeLot } from "./support/lot";

/** Field tables of the STDF V4 specification. Lists of pin states are left out, since their counts must be 0. */
const LAYOUTS: Record<string, string> = {
  "0,10": "FAR CPU_TYPE:U1 STDF_VER:U1",
  "1,10": `MIR SETUP_T:U4 START_T:U4 STAT_NUM:U1 MODE_COD:C1 RTST_COD:C1 PROT_COD:C1 BURN_TIM:U2 CMOD_COD:C1 LOT_ID
    PART_TYP NODE_NAM TSTR_TYP JOB_NAM JOB_REV SBLOT_ID OPER_NAM EXEC_TYP EXEC_VER TEST_COD TST_TEMP USER_TXT AUX_FILE
    PKG_TYP FAMLY_ID DATE_COD FACIL_ID`,
  "1,20": "MRR FINISH_T:U4 DISP_COD:C1 USR_DESC EXC_DESC",
  "1,30": "PCR HEAD:U1 SITE:U1 PART_CNT:U4 RTST_CNT:U4 ABRT_CNT:U4 GOOD_CNT:U4 FUNC_CNT:U4",
  "1,40": "HBR HEAD:U1 SITE:U1 NUM:U2 CNT:U4 PF:C1 NAM",
  "1,50": "SBR HEAD:U1 SITE:U1 NUM:U2 CNT:U4 PF:C1 NAM",
  "5,10": "PIR HEAD:U1 SITE:U1",
  "5,20": "PRR HEAD:U1 SITE:U1 PART_FLG:U1 NUM_TEST:U2 HARD_BIN:U2 SOFT_BIN:U2 X:I2 Y:I2 TEST_T:U4 PART_ID PART_TXT",
  "10,30": "TSR HEAD:U1 SITE:U1 TEST_TYP:C1 TEST_NUM:U4 EXEC_CNT:U4 FAIL_CNT:U4 ALRM_CNT:U4 TEST_NAM SEQ_NAME",
  "15,10": `PTR TEST_NUM:U4 HEAD:U1 SITE:U1 TEST_FLG:U1 PARM_FLG:U1 RESULT:R4 TEST_TXT ALARM_ID OPT_FLAG:U1 RES_SCAL:U1
    LLM_SCAL:U1 HLM_SCAL:U1 LO_LIMIT:R4 HI_LIMIT:R4 UNITS C_RESFMT`,
  "15,20": `FTR TEST_NUM:U4 HEAD:U1 SITE:U1 TEST_FLG:U1 OPT_FLAG:U1 CYCL_CNT:U4 REL_VADR:U4 REPT_CNT:U4 NUM_FAIL:U4
    XFAIL_AD:U4 YFAIL_AD:U4 VECT_OFF:I2 RTN_ICNT:U2 PGM_ICNT:U2 FAIL_PIN_BITS:U2 VECT_NAM TIME_SET OP_CODE TEST_TXT
    ALARM_ID PROG_TXT RSLT_TXT PATG_NUM:U1`,
};

const READERS: Record<string, (body: Buffer, at: number) => [value: unknown, length: number]> = {
  U1: (body, at) => [body.readUInt8(at), 1],
  U2: (body, at) => [body.readUInt16LE(at), 2],
  I2: (body, at) => [body.readInt16LE(at), 2],
  U4: (body, at) => [body.readUInt32LE(at), 4],
  R4: (body, at) => [body.readFloatLE(at), 4],
  C1: (body, at) => [body.toString("latin1", at, at + 1), 1],
  Cn: (body, at) => [body.toString("latin1", at + 1, at + 1 + body[at]), 1 + body[at]],
};

function decodeStdf(file: Buffer) {
  const records: Record<string, any>[] = [];
  for (let start = 0; start < file.length; start += 4 + file.readUInt16LE(start)) {
    const body = file.subarray(start + 4, start + 4 + file.readUInt16LE(start));
    const [type, ...fields] = LAYOUTS[`${file[start + 2]},${file[start + 3]}`].split(/\s+/);
    const record: Record<string, any> = { type };
    let at = 0;
    for (const [name, kind = "Cn"] of fields.map((field) => field.split(":"))) {
      if (at >= body.length) break;
      const [value, length] = READERS[kind](body, at);
      [record[name], at] = [value, at + length];
    }
    if (at !== file.readUInt16LE(start)) throw new Error(`${type} does not end on a field`);
    records.push(record);
  }
  return records;
}

describe("STDF", () => {
  const units = [
    { time: [9, 10] as [number, number] },
    { erase: "failed", time: [24, 25] as [number, number] },
    { erase: "error", read: "not-run" },
    { label: "2" },
  ];
  const bytes = lotStdf(assessed(fakeLot(units, { dateCode: "2614" })));
  const records = decodeStdf(bytes);
  const all = (type: string) => records.filter((record) => record.type === type);

  test("starts with the fixed FAR, and keeps the order of records", () => {
    expect([...bytes.subarray(0, 6)]).toEqual([0x02, 0x00, 0x00, 0x0a, 0x02, 0x04]);
    expect(records.map(({ type }) => type).join(" ")).toMatch(
      /^FAR MIR (PIR PTR (FTR )+PRR ){4}(TSR )+(HBR )+(SBR )+PCR MRR$/,
    );
    expect(all("MIR")[0]).toMatchObject({
      LOT_ID: "R17",
      PART_TYP: "AT45DB041D",
      DATE_COD: "2614",
      START_T: 1767225601,
    });
  });

  test("a PTR is these bytes", () => {
    expect(ptr({ number: 0x0102, name: "tP", site: 3, flags: 0 }, 0.5, 2).toString("hex")).toBe(
      "1e000f0a" +
        "02010000" +
        "01030080" +
        "0000003f" +
        "027450" +
        "00" +
        "4e060606" +
        "00000000" +
        "00000040" +
        "0173",
    );
  });

  test("times are in seconds against their limit", () => {
    const [passed, failed] = all("PTR");
    expect(passed).toMatchObject({ TEST_TXT: "tEP", TEST_FLG: 0, UNITS: "s", RESULT: expect.closeTo(10e-6, 10) });
    expect(failed).toMatchObject({ TEST_FLG: 0x80, TEST_NUM: passed.TEST_NUM, HI_LIMIT: expect.closeTo(20e-6, 10) });
  });

  test("a passing retest, which supersedes the first test, still fails the part", () => {
    expect(
      all("PRR").map(({ PART_ID, PART_FLG, HARD_BIN, NUM_TEST }) => [PART_ID, PART_FLG, HARD_BIN, NUM_TEST]),
    ).toEqual([
      ["1", 0x00, 1, 3],
      ["2", 0x08, 3, 3],
      ["2", 0x09, 3, 3],
      ["3", 0x14, 4, 2],
    ]);
    expect(all("FTR").find(({ TEST_FLG }) => TEST_FLG === 0x80)).toMatchObject({
      TEST_TXT: "erase/page",
      RSLT_TXT: "erase/page ended as failed",
    });
  });

  test("the summaries add up", () => {
    expect(all("PCR")[0]).toMatchObject({ HEAD: 255, PART_CNT: 3, RTST_CNT: 1, ABRT_CNT: 1, GOOD_CNT: 1 });
    expect(all("HBR").map(({ NUM, CNT }) => `${NUM}:${CNT}`)).toEqual(["1:1", "2:0", "3:1", "4:1"]);
    expect(all("SBR").at(-1)).toMatchObject({ NUM: 10, CNT: 1, PF: "F", NAM: "erase/page" });
    expect(all("TSR")[0]).toMatchObject({ TEST_TYP: "P", TEST_NAM: "tEP", EXEC_CNT: 4, FAIL_CNT: 1 });
    expect(all("MRR")[0]).toMatchObject({ DISP_COD: "I", USR_DESC: "incomplete" });
  });

  test("an emulated lot is marked in the header and on every part; a physical one nowhere", () => {
    const emulated = decodeStdf(lotStdf(assessed(fakeLot([{ emulated: true }]))));
    expect(emulated[1].TSTR_TYP).toBe("EMULATED");
    expect(emulated.find(({ type }) => type === "PRR")?.PART_TXT).toMatch(/^EMULATED /);
    expect(bytes.includes("EMULATED")).toBe(false);
  });

  test("any text becomes printable ASCII that fits its field", () => {
    const assessment = assessed(fakeLot([{}]));
    const fits = fc.property(fc.string({ unit: "binary", maxLength: 400, size: "max" }), (lot) => {
      const [, header] = decodeStdf(lotStdf({ ...assessment, summary: { ...assessment.summary, lot } }));
      return /^[ -~]{0,255}$/.test(header.LOT_ID) && header.PART_TYP === "AT45DB041D";
    });
    fc.assert(fits, { seed: 1, numRuns: 50 });
  });
});

describe("CSV", () => {
  test("has a row for each unit, with its history, its brackets and where it came from", () => {
    const csv = unitsCsv(
      assessed(
        fakeLot([
          { erase: "failed", emulated: true, time: [24, 25] },
          { label: "1", emulated: true },
        ]),
      ),
    );
    expect(csv).toMatch(/^\uFEFFsource,.*\r\n.*\r\n$/);
    expect(parse(csv, { header: true }).data[0]).toMatchObject({
      source: "EMULATED",
      outcome: "failed",
      history: "failed erase/page > passed",
      "tEP at least (us)": "24",
      "tEP at most (us)": "25",
    });
  });

  test.each([",", ";", "\t"])("no cell is a formula to a spreadsheet that splits on %j", (delimiter) => {
    const labels = ["=1+1", "+1", "-1+2", "@SUM(A1)", " =1", "a;=1+1", "a\t=1+1", "a\n=1+1", 'a;"=1+1"', "a,=1"];
    const csv = unitsCsv(
      assessed(
        fakeLot(
          labels.map((label) => ({ label })),
          { lot: "=2+2" },
        ),
      ),
    );
    expect(csv).toContain(",'=1+1,");
    expect(
      parse<string[]>(csv, { delimiter })
        .data.flat()
        .filter((cell) => /^\s*[=+\-@]/.test(cell)),
    ).toEqual([]);
  });
});
