package chart;

public final class Bar {
  private Bar() {}

  public static String of(String label, long length) {
    return String.format("%-10s%s", label, new String(new char[(int) length]).replace('\0', '#'));
  }
}
