/** The compiled kernel, in base64. The build writes it. */
declare const kernelBinary: string;
export default kernelBinary;
